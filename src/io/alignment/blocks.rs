//! Clustal and Stockholm, which have blocks of lines with a name and a stretch of its sequence.

use std::io::Read;

use super::{Aligned, AlignmentPolicy, Dot, Interleaved, assemble};
use crate::Result;
use crate::error::ReadCause;
use crate::io::text::{END, Lines};
use crate::text::Excerpt;

/// Whether `line` is the heading that Clustal, or a program that writes its format, starts with.
pub(in crate::io) fn starts_clustal(line: &str) -> bool {
    let is_from = |program: &str| line.starts_with(program) && line.contains("alignment");
    line.starts_with("CLUSTAL")
        || ["MUSCLE", "PROBCONS", "MSAPROBS", "Kalign"].into_iter().any(is_from)
}

#[derive(Default)]
struct Blocks {
    rows: Interleaved,
    /// The rows that the open block has.
    in_block: std::collections::HashSet<usize>,
}

impl Blocks {
    fn add(&mut self, text: &str, line: usize) -> Result<()> {
        let Some((name, symbols)) = text.trim().split_once([' ', '\t']) else {
            return Err(ReadCause::unexpected("a name and its symbols", Excerpt(text)).at(line));
        };
        let place = self.rows.place(name, line);
        // Its two sequences would be strung together. Without a blank line, the first name opens a
        // block.
        if !self.in_block.insert(place) {
            if place > 0 || self.in_block.len() < 2 {
                return Err(ReadCause::unexpected("each name once in a block", "a second line")
                    .in_row(line, name));
            }
            self.in_block = [place].into();
        }
        self.rows.records[place].extend(symbols, line)
    }
}

pub(in crate::io) fn read_clustal(
    lines: &mut Lines<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Vec<Aligned>> {
    let mut sets = Vec::new();
    lines.for_each(|line, text| {
        if sets.is_empty() || starts_clustal(text) {
            sets.push(Blocks::default());
        }
        let Some(blocks) = sets.last_mut().filter(|_| !starts_clustal(text)) else { return Ok(()) };
        // Below a block, marks show how well its columns are conserved.
        if text.chars().all(|mark| mark.is_whitespace() || "*:.".contains(mark)) {
            blocks.in_block.clear();
            return Ok(());
        }
        // The number of the last residue may follow.
        let is_counted = text.split_ascii_whitespace().count() > 2;
        let uncounted = text.trim_end().trim_end_matches(|c: char| c.is_ascii_digit());
        blocks.add(
            if is_counted && uncounted.ends_with([' ', '\t']) { uncounted } else { text },
            line,
        )
    })?;
    sets.into_iter().map(|blocks| assemble(blocks.rows.records, policy)).collect()
}

pub(in crate::io) fn read_stockholm(
    lines: &mut Lines<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Vec<Aligned>> {
    let (mut alignments, mut blocks, mut last) = (Vec::new(), Blocks::default(), 1);
    lines.for_each(|line, text| {
        last = line;
        match text.trim() {
            "" => blocks.in_block.clear(),
            "//" => alignments.push(assemble(
                std::mem::take(&mut blocks).rows.records,
                policy.or(None, Dot::Gap),
            )?),
            text if text.starts_with('#') => {}
            text => blocks.add(text, line)?,
        }
        Ok(())
    })?;
    match blocks.rows.records.is_empty() {
        true => Ok(alignments),
        false => Err(ReadCause::unexpected("// after the alignment", END).at(last)),
    }
}
