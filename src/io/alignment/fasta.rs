//! Aligned FASTA.

use super::{AlignmentPolicy, Record, assemble};
use crate::Result;
use crate::error::ReadCause;
use crate::sequence::Alignment;
use crate::text::Excerpt;

pub(in crate::io) fn read(text: &str, policy: AlignmentPolicy) -> Result<Alignment> {
    let mut records: Vec<Record> = Vec::new();
    for (line, text) in
        (1..).zip(text.lines().map(|text| text.trim().trim_start_matches('\u{feff}')))
    {
        if let Some(header) = text.strip_prefix('>') {
            let name = if policy.first_word {
                header.split_whitespace().next().unwrap_or_default()
            } else {
                header.trim()
            };
            if name.is_empty() {
                return Err(ReadCause::unexpected("a name after '>'", "none").at(line));
            }
            records.push(Record::new(line, name));
        } else if !text.is_empty() && !text.starts_with([';', '#']) {
            let record = records
                .last_mut()
                .ok_or_else(|| ReadCause::unexpected("'>' and a name", Excerpt(text)).at(line))?;
            record.extend(text, line)?;
        }
    }
    // To some programs a dot is a gap, and to others the symbol of the first sequence.
    if let [first, others @ ..] = &records[..]
        && !first.symbols.contains(&b'.')
        && let Some(dotted) = others.iter().find(|record| record.symbols.contains(&b'.'))
    {
        let found = "'.', which may be a gap or a copy of the first sequence";
        return Err(
            ReadCause::unexpected("letters and '-'", found).in_row(dotted.line, &dotted.name)
        );
    }
    assemble(&records, policy)
}
