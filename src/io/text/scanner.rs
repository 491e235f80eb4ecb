//! The words, quotes and comments of Newick and NEXUS.

use std::borrow::Cow;

use super::{END, leading_number};
use crate::error::{ReadCause, ReadError};
use crate::text::Excerpt;
use crate::{Error, Result};

/// A place in a text that is held whole.
#[derive(Clone)]
pub(in crate::io) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// A place no later than `at`, and its line. It spares counting from the start each time.
    counted: (usize, usize),
}

pub(in crate::io) struct Word<'a> {
    pub(in crate::io) text: Cow<'a, str>,
    pub(in crate::io) quoted: bool,
}

impl Word<'_> {
    /// Whether it is this keyword, in any letter case.
    pub(in crate::io) fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }
}

impl<'a> Scanner<'a> {
    pub(in crate::io) fn new(text: &'a str) -> Self {
        Self::resume(text, (0, 1))
    }

    /// Starts from a [`place`](Self::place).
    pub(super) fn resume(text: &'a str, place: (usize, usize)) -> Self {
        Self { text, at: place.0, counted: place }
    }

    /// The byte and the line at which it stands.
    pub(super) fn place(&mut self) -> (usize, usize) {
        (self.at, self.line())
    }

    /// Whether it stands at the end, or at a comment or a quote that does not close.
    pub(super) fn has_run_out(&self) -> bool {
        let mut ahead = self.clone();
        ahead.skip().is_err() || ahead.rest().is_empty() || ahead.word(&[]).is_err()
    }

    pub(in crate::io) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(in crate::io) fn line(&mut self) -> usize {
        let passed = &self.text.as_bytes()[self.counted.0..self.at];
        self.counted = (self.at, self.counted.1 + memchr::memchr_iter(b'\n', passed).count());
        self.counted.1
    }

    /// The error for `cause`, here.
    pub(in crate::io) fn error(&self, cause: ReadCause) -> Error {
        let column = self.text[..self.at].chars().rev().take_while(|&c| c != '\n').count() + 1;
        ReadError { line: self.clone().line(), column: Some(column), taxon: None, cause }.into()
    }

    /// The error for what stands here in place of `expected`.
    pub(in crate::io) fn unexpected(&self, expected: impl ToString) -> Error {
        self.error(match self.rest().lines().next() {
            Some(found) => ReadCause::unexpected(expected, Excerpt(found)),
            None => ReadCause::unexpected(expected, END),
        })
    }

    /// Moves past white space and comments, and gives each comment to `visit`.
    #[inline(always)]
    pub(in crate::io) fn skip_with(&mut self, mut visit: impl FnMut(&'a str)) -> Result<()> {
        match self.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii_graphic() && byte != b'[' => Ok(()),
            _ => self.skip_some(&mut visit),
        }
    }

    fn skip_some(&mut self, visit: &mut dyn FnMut(&'a str)) -> Result<()> {
        loop {
            let rest = self.rest().trim_start_matches(is_blank);
            self.at = self.text.len() - rest.len();
            if !rest.starts_with('[') {
                return Ok(());
            }
            let mut depth = 0;
            let closes = |&bracket: &usize| {
                depth += if rest.as_bytes()[bracket] == b'[' { 1 } else { -1_i64 };
                depth == 0
            };
            let Some(end) = memchr::memchr2_iter(b'[', b']', rest.as_bytes()).find(closes) else {
                return Err(self.unexpected("a comment that ends with ]"));
            };
            visit(&rest[1..end]);
            self.at += end + 1;
        }
    }

    #[inline(always)]
    pub(in crate::io) fn skip(&mut self) -> Result<()> {
        self.skip_with(|_| {})
    }

    /// Moves past `symbol`, if it stands here.
    #[inline]
    pub(in crate::io) fn eat(&mut self, symbol: char) -> bool {
        let here = self.rest().starts_with(symbol);
        self.at += usize::from(here) * symbol.len_utf8();
        here
    }

    /// Moves to the first of `ends`, or to the end, and returns what it passed.
    pub(in crate::io) fn take_until(&mut self, ends: &[char]) -> &'a str {
        let rest = self.rest();
        let passed = &rest[..length_before(rest, |c| ends.contains(&c))];
        self.at += passed.len();
        passed
    }

    /// Moves to the start of the next line, and returns the rest of this one.
    pub(in crate::io) fn take_line(&mut self) -> &'a str {
        let (line, next) = self.rest().split_once('\n').unwrap_or((self.rest(), ""));
        self.at = self.text.len() - next.len();
        line
    }

    /// A shortcut for the next [`word`](Self::word), if it is a number and one of `ends` follows.
    pub(in crate::io) fn number(&mut self, ends: &[char]) -> Option<f64> {
        let rest = &self.text.as_bytes()[self.at..];
        let (value, length) = leading_number(rest)?;
        ends.contains(&char::from(*rest.get(length)?)).then(|| {
            self.at += length;
            value
        })
    }

    /// The word that stands here: in single quotes, or up to a blank, a comment or one of `ends`.
    /// An apostrophe within a bare word is part of it.
    pub(in crate::io) fn word(&mut self, ends: &[char]) -> Result<Option<Word<'a>>> {
        let rest = self.rest();
        let Some(inside) = rest.strip_prefix('\'') else {
            let length = length_before(rest, |c| is_blank(c) || c == '[' || ends.contains(&c));
            self.at += length;
            return Ok((length > 0).then(|| Word { text: rest[..length].into(), quoted: false }));
        };
        let mut quotes = inside.match_indices('\'').map(|(place, _)| place);
        while let Some(end) = quotes.next() {
            if inside[end + 1..].starts_with('\'') {
                quotes.next();
            } else {
                self.at += end + 2;
                return Ok(Some(Word {
                    text: inside[..end].replace("''", "'").into(),
                    quoted: true,
                }));
            }
        }
        Err(self.unexpected("a quoted name that ends with '"))
    }
}

/// The bytes before the first character that `is_end`, which no letter, digit, `.` or `-` is.
fn length_before(text: &str, is_end: impl Fn(char) -> bool) -> usize {
    // Most words are short, and end before a block would pay.
    let is_long = text.bytes().take(16).all(|byte| byte.is_ascii_alphabetic() || byte == b'-');
    let blocks = if is_long { text.as_bytes().as_chunks::<32>().0 } else { &[] };
    let plain = 32 * blocks.iter().take_while(|block| is_plain(&block[..])).count();
    let is_inner = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'.';
    let plain = plain + text.as_bytes()[plain..].iter().take_while(|byte| is_inner(byte)).count();
    text[plain..].find(is_end).map_or(text.len(), |more| plain + more)
}

/// Whether all are letters or gaps, as in most of a sequence. It has no early exit, and so is
/// vectorised.
#[inline]
pub(in crate::io) fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |all, &byte| all & (byte.is_ascii_alphabetic() | (byte == b'-')))
}

/// A byte-order mark turns up in the middle of files that were concatenated.
fn is_blank(c: char) -> bool {
    c.is_ascii_whitespace() || c == '\u{feff}'
}
