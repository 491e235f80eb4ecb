//! Numbered lines, parsed a batch at a time so that threads can share the work.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::encoding::{as_bytes, decode};
use crate::Result;
use crate::hardware::threads;

const FIRST_BUFFER: usize = 1 << 14;
const BATCH_BYTES: usize = 1 << 22;

/// Something, and the number of the line that it came from.
#[derive(Clone, Debug)]
pub(in crate::io) struct Numbered<T> {
    pub(in crate::io) line: usize,
    pub(in crate::io) item: T,
}

/// The lines of a text, whether they end in LF, CRLF or CR.
pub(in crate::io) struct Lines<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The part of `buffer` that is read but not consumed.
    unread: Range<usize>,
    exhausted: bool,
    /// The number of lines consumed.
    consumed: usize,
    /// The first line that was not UTF-8.
    legacy_line: Option<usize>,
}

impl<'a> Lines<'a> {
    pub(in crate::io) fn new(source: Box<dyn Read + 'a>) -> Result<Self> {
        let source = as_bytes(source)?;
        Ok(Self {
            source,
            buffer: Vec::new(),
            unread: 0..0,
            exhausted: false,
            consumed: 0,
            legacy_line: None,
        })
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.legacy_line
    }

    /// Reads until the buffer is full. It grows to the size of a batch, and beyond for long lines.
    fn fill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.buffer.len() < BATCH_BYTES || 2 * self.unread.end > self.buffer.len() {
            self.buffer.resize((2 * self.buffer.len()).max(FIRST_BUFFER), 0);
        }
        while !self.exhausted && self.unread.end < self.buffer.len() {
            match self.source.read(&mut self.buffer[self.unread.end..]) {
                Ok(count) => {
                    (self.exhausted, self.unread.end) = (count == 0, self.unread.end + count)
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    /// The whole lines in the buffer, each with the place where the next starts.
    fn buffered(&self) -> impl Iterator<Item = (&[u8], usize)> {
        let (bytes, mut start) = (&self.buffer[..self.unread.end], self.unread.start);
        std::iter::from_fn(move || {
            let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            start += length
                + match rest[length..] {
                    [b'\r', b'\n', ..] => 2,
                    [] | [b'\r'] if !self.exhausted => return None,
                    [] => 0,
                    _ => 1,
                };
            Some((&rest[..length], start))
        })
    }

    /// The next `count` lines that are not blank, or all if there are fewer. Consumes nothing.
    pub(in crate::io) fn head(&mut self, count: usize) -> Result<Vec<Numbered<String>>> {
        loop {
            let head: Vec<_> = (self.buffered().zip(self.consumed + 1..))
                .filter(|((bytes, _), _)| !bytes.trim_ascii().is_empty())
                .map(|((bytes, _), line)| Numbered { line, item: decode(bytes).into_owned() })
                .take(count)
                .collect();
            if head.len() == count || self.exhausted {
                return Ok(head);
            }
            self.fill()?;
        }
    }

    /// Consumes the lines before `line`, which [`head`](Self::head) has shown.
    pub(in crate::io) fn skip_to(&mut self, line: usize) {
        let skipped = || self.buffered().zip(self.consumed + 1..line);
        let legacy =
            skipped().find(|((bytes, _), _)| str::from_utf8(bytes).is_err()).map(|(_, line)| line);
        if let Some(((_, next), last)) = skipped().last() {
            (self.unread.start, self.consumed) = (next, last);
        }
        self.legacy_line = self.legacy_line.or(legacy);
    }

    /// Consumes the rest as one text, with LF line ends. The lines consumed before are left blank.
    pub(in crate::io) fn rest(&mut self) -> Result<String> {
        let mut text = "\n".repeat(self.consumed);
        loop {
            let batch = self.batch(str::to_owned)?;
            if batch.is_empty() {
                text.pop();
                return Ok(text);
            }
            text.extend(batch.iter().flat_map(|line| [line.item.as_str(), "\n"]));
        }
    }

    /// Consumes a batch of lines and gives `parse` of each; nothing only at the end.
    pub(in crate::io) fn batch<P: Send>(
        &mut self,
        parse: impl Fn(&str) -> P + Sync,
    ) -> Result<Vec<Numbered<P>>> {
        while !self.exhausted && self.buffered().next().is_none() {
            self.fill()?;
        }
        let lines: Vec<_> = self.buffered().zip(self.consumed + 1..).collect();
        let Some(&((_, next), last)) = lines.last() else { return Ok(Vec::new()) };
        let parsed = threads::map(lines, self.unread.len(), |((bytes, _), line)| {
            let text = decode(bytes);
            (Numbered { line, item: parse(&text) }, matches!(text, Cow::Owned(_)))
        });
        (self.unread.start, self.consumed) = (next, last);
        let legacy = parsed.iter().find(|(_, legacy)| *legacy).map(|(parsed, _)| parsed.line);
        self.legacy_line = self.legacy_line.or(legacy);
        Ok(parsed.into_iter().map(|(parsed, _)| parsed).collect())
    }
}

/// A queue of parsed lines, with any amount of lookahead. Lines parsed as `None` are left out.
pub(in crate::io) struct Parsed<'a, P> {
    lines: Lines<'a>,
    parse: Box<Parse<P>>,
    queue: VecDeque<Numbered<P>>,
}

type Parse<P> = dyn Fn(&str) -> Option<P> + Sync;

impl<'a, P: Send> Parsed<'a, P> {
    pub(in crate::io) fn new(
        lines: Lines<'a>,
        parse: impl Fn(&str) -> Option<P> + Sync + 'static,
    ) -> Self {
        Self { lines, parse: Box::new(parse), queue: VecDeque::new() }
    }

    /// The line `ahead` places from the front.
    pub(in crate::io) fn peek(&mut self, ahead: usize) -> Result<Option<&Numbered<P>>> {
        while self.queue.len() <= ahead {
            let batch = self.lines.batch(&self.parse)?;
            if batch.is_empty() {
                break;
            }
            let kept = batch
                .into_iter()
                .filter_map(|Numbered { line, item }| Some(Numbered { line, item: item? }));
            self.queue.extend(kept);
        }
        Ok(self.queue.get(ahead))
    }

    pub(in crate::io) fn pop(&mut self) -> Result<Option<Numbered<P>>> {
        self.peek(0)?;
        Ok(self.queue.pop_front())
    }

    pub(in crate::io) fn legacy_line(&self) -> Option<usize> {
        self.lines.legacy_line
    }

    /// The number of the last line, once the queue has run out.
    pub(in crate::io) fn last_line(&self) -> usize {
        self.lines.consumed.max(1)
    }
}
