//! From bytes to lines and numbers: all that the formats share.

mod encoding;
mod foreign;
mod lines;
mod number;
mod run;
mod scanner;
mod statements;

pub(super) use encoding::Start;
pub(super) use lines::{Lines, Numbered, Parsed};
pub(super) use number::{leading_decimal, leading_number, parse_value};
pub(super) use run::Run;
pub(super) use scanner::{Scanner, Word, is_plain};
pub(super) use statements::Statements;

/// What an error says it found when nothing is left.
pub(super) const END: &str = "the end of the input";
