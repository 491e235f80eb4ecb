//! A text whose parts need not end with its lines, held a few parts at a time.

use std::io::Read;

use super::{Lines, Scanner};
use crate::Result;

pub(in crate::io) struct Statements<R> {
    lines: Lines<R>,
    /// Whole lines, with LF between them.
    text: String,
    /// Where the next statement starts, and its line.
    next: (usize, usize),
    is_whole: bool,
}

impl<R: Read> Statements<R> {
    pub(in crate::io) fn new(lines: Lines<R>) -> Self {
        let text = "\n".repeat(lines.consumed().saturating_sub(1));
        Self { lines, text, next: (0, 1), is_whole: false }
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.lines.legacy_line()
    }

    /// The whole text, of which nothing has been parsed. Lines that were skipped are blank.
    pub(in crate::io) fn whole(&mut self) -> Result<&str> {
        while !self.is_whole {
            self.is_whole = !self.lines.append_to(&mut self.text)?;
        }
        Ok(&self.text)
    }

    /// What is left of a text that is held [`whole`](Self::whole), and the line on which that
    /// starts.
    pub(in crate::io) fn rest(&self) -> (&str, usize) {
        (&self.text[self.next.0..], self.next.1)
    }

    /// Lets `parse` move on in a text that is held whole. What it has passed is given back in large
    /// parts, so that a text and what is made of it are never both held.
    pub(in crate::io) fn step<T>(
        &mut self,
        parse: impl FnOnce(&mut Scanner<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut scanner = Scanner::resume(&self.text, self.next);
        let parsed = parse(&mut scanner)?;
        let (_, line) = std::mem::replace(&mut self.next, scanner.place());
        if self.next.1 > line && self.next.0 > self.text.len() / 8 {
            self.drop_passed_lines();
            self.text.shrink_to_fit();
        }
        Ok(parsed)
    }

    /// The start of the line stays, for the column of an error.
    fn drop_passed_lines(&mut self) {
        let done = self.text[..self.next.0].rfind('\n').unwrap_or(0);
        self.text.drain(..done);
        self.next.0 -= done;
    }

    /// The next statement, as `parse` reads it; `None` if that finds only the end. If the text at
    /// hand runs out, `parse` is tried again on more, so it must change nothing unless it succeeds.
    pub(in crate::io) fn next<T>(
        &mut self,
        mut parse: impl FnMut(&mut Scanner<'_>) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let mut scanner = Scanner::resume(&self.text, self.next);
            let result = parse(&mut scanner);
            if matches!(result, Ok(Some(_))) || self.is_whole || !scanner.has_run_out() {
                self.next = scanner.place();
                return result;
            }
            self.drop_passed_lines();
            let wanted = 2 * self.text.len();
            while !self.is_whole && self.text.len() <= wanted {
                self.is_whole = !self.lines.append_to(&mut self.text)?;
            }
        }
    }
}
