//! Finding where the data of a text start, and choosing the reader for them.

use std::io::Read;

use super::{Reader, Stage};
use crate::Result;
use crate::error::ReadCause;
use crate::io::detection::{Detected, detect, is_empty_row, suspicion};
use crate::io::matrix::delimited::{Lists, Tables, value_in};
use crate::io::matrix::{npy, phylip};
use crate::io::text::{END, Lines, Parsed, Start, Statements};
use crate::io::{Format, Layout, Warning};
use crate::text::Excerpt;

/// The number of lines from which a format is told.
const HEAD: usize = 16;

impl<R: Read> Reader<R> {
    pub(super) fn open(&mut self, start: Start<R>) -> Result<Stage<R>> {
        let Layout { values, triangle, columns, missing, .. } = &self.layout;
        let missing = missing.as_deref().and_then(value_in);
        (self.policy.values, self.policy.triangle, self.policy.missing) =
            (*values, *triangle, missing);
        self.policy.first_line = 1;
        if self
            .layout
            .format
            .map_or(start.bytes().starts_with(npy::MAGIC), |format| format == Format::Npy)
        {
            self.layout.format = Some(Format::Npy);
            return Ok(Stage::Array(start));
        }
        let format = self.layout.format.or(columns.as_ref().map(|_| Format::Long));
        let stated = Layout { format, ..self.layout.clone() };
        let mut lines = Lines::new(start, stated.last_line)?;
        let detected = self.find_data(&mut lines, &stated)?;
        let first_line = self.policy.first_line;
        let (format, stage) = match detected {
            Detected::Table(table) => {
                table.describe(&mut self.layout);
                let ignored = self
                    .layout
                    .ignored_columns
                    .iter()
                    .flatten()
                    .filter(|_| stated.ignored_columns.is_none());
                // Numbers before the names are no loss.
                let lost = ignored.filter(|&&column| column > 1);
                self.warnings.extend(lost.map(|&column| Warning::IgnoredColumn { column }));
                (Format::Table, Stage::Tables(Tables::new(lines, table, first_line)?))
            }
            Detected::Long(list) => {
                list.describe(&mut self.layout);
                (Format::Long, Stage::Lists(Lists::new(lines, list, first_line)?))
            }
            Detected::UnclearList(headings) => {
                return Err(ReadCause::UnclearColumns { headings }.at(first_line));
            }
            Detected::Other(Format::Phylip) => {
                (Format::Phylip, Stage::Phylip(Parsed::new(lines, phylip::Line::parse)))
            }
            Detected::Other(
                format @ (Format::Fasta
                | Format::ClustalAlignment
                | Format::Stockholm
                | Format::Profiles
                | Format::Vcf),
            ) => (format, Stage::Characters(format, lines)),
            Detected::Other(format) => (format, Stage::Text(format, Statements::new(lines))),
        };
        (self.layout.format, self.layout.first_line) = (Some(format), Some(first_line));
        Ok(stage)
    }

    /// Moves `lines` past comments and titles, and tells what follows.
    fn find_data(&mut self, lines: &mut Lines<R>, stated: &Layout) -> Result<Detected> {
        lines.skip_to(stated.first_line.unwrap_or(1))?;
        // The lines of FASTA may be whole genomes, and the first is enough to tell it.
        let is_fasta = stated.format.is_none_or(|format| format == Format::Fasta)
            && lines.head(1)?.iter().any(|first| first.item.starts_with('>'));
        let mut head = lines.head(if is_fasta { 1 } else { HEAD })?;
        let is_remark = |text: &str| text.starts_with("# ") || text.trim() == "#";
        while head.len() == HEAD && head[..HEAD / 2].iter().all(|line| is_remark(&line.item)) {
            lines.skip_to(head[HEAD / 2 - 1].line)?;
            head = lines.head(HEAD)?;
        }
        // After PHYLIP's count, even a lone comma is a name.
        if head.first().is_none_or(|first| phylip::count(&first.item).is_none()) {
            head.retain(|line| !is_empty_row(&line.item));
        }
        let texts: Vec<&str> = head.iter().map(|line| line.item.as_str()).collect();
        let Some((start, detected)) = detect(&texts, stated) else {
            let expected = match (&stated.columns, stated.format) {
                (Some([a, b, value]), _) => {
                    format!("a list with names in the columns {a} and {b}, and a number in {value}")
                }
                (None, Some(format)) => format.to_string(),
                (None, None) => "a matrix, an alignment or a tree in a known format".to_owned(),
            };
            return Err(match head.iter().find(|line| !line.item.starts_with('#')) {
                Some(first) => ReadCause::unexpected(expected, Excerpt(&first.item)).at(first.line),
                None => ReadCause::unexpected(expected, END).at(1),
            });
        };
        let titles = head[..start].iter().filter(|line| !line.item.starts_with('#'));
        self.warnings.extend(
            titles
                .map(|title| Warning::SkippedTitle { line: title.line, text: title.item.clone() }),
        );
        (self.policy.suspicion, self.policy.first_line) =
            (suspicion(&texts[..start], &detected), head[start].line);
        lines.skip_to(head[start].line)?;
        Ok(detected)
    }
}
