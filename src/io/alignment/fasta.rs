//! Aligned FASTA, which streams into the alignment.

use std::io::Read;

use super::assembly::Assembly;
use super::{Aligned, AlignmentPolicy, Record};
use crate::Result;
use crate::error::ReadCause;
use crate::hardware::memory;
use crate::io::text::Lines;
use crate::text::Excerpt;

pub(in crate::io) fn read(
    lines: &mut Lines<impl Read>,
    policy: AlignmentPolicy,
) -> Result<Aligned> {
    let (mut assembly, mut open) = (Assembly::default(), None);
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
            open.take().map_or(Ok(()), |record| assembly.take(record))?;
            let record = open.insert(Record::new(line, name));
            memory::reserve(&mut record.symbols, assembly.sites(), "the alignment")?;
        } else if !text.is_empty() && !text.starts_with([';', '#']) {
            let stray = || ReadCause::unexpected("'>' and a name", Excerpt(text)).at(line);
            open.as_mut().ok_or_else(stray)?.extend(text, line)?;
        }
        Ok(())
    })?;
    open.map_or(Ok(()), |record| assembly.take(record))?;
    assembly.finish(policy)
}
