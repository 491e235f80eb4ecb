//! Aligned FASTA, which streams into the alignment.

use std::io::Read;

use super::assembly::Assembly;
use super::{Aligned, AlignmentPolicy, Record};
use crate::Result;
use crate::error::ReadCause;
use crate::io::text::Lines;
use crate::text::Excerpt;

pub(in crate::io) fn read(
    lines: &mut Lines<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Aligned> {
    // One record serves for all, and has a name while it is open.
    let (mut assembly, mut record) = (Assembly::default(), Record::new(0, ""));
    lines.for_each(|line, text| {
        let text = text.trim().trim_start_matches('\u{feff}');
        if let Some(header) = text.strip_prefix('>') {
            let name = if policy.first_word {
                header.split_whitespace().next().unwrap_or_default()
            } else {
                header.trim()
            };
            if name.is_empty() {
                return Err(ReadCause::unexpected("a name after '>'", "none").at(line));
            }
            if !record.name.is_empty() {
                assembly.take(&mut record)?;
            }
            (record.line, record.name) = (line, name.to_owned());
        } else if !text.is_empty() && !text.starts_with([';', '#']) {
            if record.name.is_empty() {
                return Err(ReadCause::unexpected("'>' and a name", Excerpt(text)).at(line));
            }
            record.extend(text, line)?;
        }
        Ok(())
    })?;
    if !record.name.is_empty() {
        assembly.take(&mut record)?;
    }
    assembly.finish(policy)
}
