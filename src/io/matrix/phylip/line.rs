//! One line of a PHYLIP matrix, and the places where its name may end.

use crate::io::matrix::policy::are_ordinary;
use crate::io::text::{Run, leading_decimal, parse_value};

/// A name that ends at a gap or a number is looked for in this many bytes. One word has no limit.
const NAME_ROOM: usize = 1024;

/// A line, with the numbers at its end already parsed. Some of them may turn out to be its name.
#[derive(Debug)]
pub(in crate::io) struct Line {
    /// The start of the line: all before the numbers, and as much more as a name can take.
    pub(super) text: String,
    whole: bool,
    /// Where the last word that is not a number ends; 0 if all are numbers.
    words_end: usize,
    pub(super) numbers: Vec<f64>,
    /// Found out while the numbers are still in the cache.
    pub(super) is_ordinary: bool,
}

/// The conventions for where a name ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    /// Relaxed: the first word, and any others before the numbers.
    Words,
    /// At the first tab or, failing that, the first two spaces.
    Gap,
    /// Strict: the first ten characters.
    Ten,
}

/// A line, cut into a name and values.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub(super) name: String,
    /// A first value that touches the name.
    pub(super) touching: Option<f64>,
    /// How many of the line's numbers belong to the name.
    pub(super) skipped: usize,
}

impl Line {
    /// `None` for a blank line.
    pub(in crate::io) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_ascii_end();
        let bytes = text.as_bytes();
        let mut numbers = Vec::with_capacity(bytes.len() / 8 + Run::SPARE);
        let (mut at, mut words_end, mut next_run) = (0, 0, 0);
        while at < bytes.len() {
            if at >= next_run && bytes[at].is_ascii_digit() {
                let length =
                    Run { separator: b' ', is_whole: false }.read(&bytes[at..], &mut numbers);
                (at, next_run) = (at + length, at + length + 1);
            } else if let Some((value, length)) = leading_decimal(&bytes[at..])
                && matches!(bytes[at + length], b' ' | b'\t')
            {
                numbers.push(value);
                at += length + 1;
            } else if bytes[at].is_ascii_whitespace() {
                at += 1;
            } else {
                let end = word_end(text, at);
                match parse_value(&text[at..end]) {
                    Some(value) => numbers.push(value),
                    None => {
                        numbers.clear();
                        words_end = end;
                    }
                }
                at = end;
            }
        }
        let kept = word_end(text, words_end.max(NAME_ROOM));
        let whole = kept == text.len();
        (!text.is_empty()).then(|| Self {
            text: text[..kept].to_owned(),
            whole,
            words_end,
            is_ordinary: are_ordinary(&numbers),
            numbers,
        })
    }

    /// Whether it could continue the row above.
    pub(super) fn is_all_numbers(&self) -> bool {
        self.words_end == 0
    }

    /// The last word that is not a number, unless it is the first of the line.
    pub(super) fn stray_word(&self) -> Option<&str> {
        self.text[..self.words_end].split_ascii_whitespace().skip(1).last()
    }

    pub(super) fn first_word(&self) -> &str {
        self.text.split_ascii_whitespace().next().unwrap_or_default()
    }

    /// Cuts the line as `naming` says, if only values then follow the name.
    pub(super) fn cut(&self, naming: Naming) -> Option<Cut> {
        let text = &self.text;
        let indent = text.len() - text.trim_ascii_start().len();
        let end = match naming {
            Naming::Words => self.words_end.max(word_end(text, indent)),
            Naming::Gap => match text[indent..].find('\t').or_else(|| text[indent..].find("  ")) {
                Some(gap) => indent + gap,
                None => self.whole.then_some(text.len())?,
            },
            Naming::Ten => text.char_indices().nth(10).map_or(text.len(), |(end, _)| end),
        };
        let rest = word_end(text, end);
        let touching = if rest == end { None } else { Some(parse_value(&text[end..rest])?) };
        let skipped = text.get(self.words_end..rest)?.split_ascii_whitespace().count();
        let name = text[..end].trim_ascii();
        (!name.is_empty() && !name.contains('\t')).then(|| Cut {
            name: name.to_owned(),
            touching,
            skipped,
        })
    }
}

/// The place of the first white space from `start` on, or the end.
fn word_end(text: &str, start: usize) -> usize {
    let rest = text.as_bytes().get(start..).unwrap_or_default();
    rest.iter().position(u8::is_ascii_whitespace).map_or(text.len(), |length| start + length)
}
