//! The formats that can be read, and telling them apart.

use super::alignment;
use super::matrix::delimited::long::{LONG_HEADER, ListLayout};
use super::matrix::delimited::{Dialect, TableLayout, value_in};
use super::matrix::{clustal, phylip};
use super::text::parse_value;

/// A format that a [`Reader`](super::Reader) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A PHYLIP matrix, or the triangle of mash, FastANI or skani.
    Phylip,
    /// A square or a triangle between tabs, commas, semicolons or blanks.
    Table,
    /// Two names and a value on each line.
    Long,
    /// Distances or trees in NEXUS.
    Nexus,
    /// Distances as MEGA exports them.
    Mega,
    /// Clustal's percent identity matrix.
    Clustal,
    /// Aligned FASTA.
    Fasta,
    /// A PHYLIP alignment.
    PhylipAlignment,
    /// Trees in Newick.
    Newick,
}

/// A format, with what has been learnt about the file.
pub(super) enum Detected {
    Table(TableLayout),
    Long(ListLayout),
    Other(Format),
}

/// The number of lines before the data, and the format, judged from the first lines that are not blank.
pub(super) fn detect(head: &[&str], wanted: Option<Format>) -> Option<(usize, Detected)> {
    let mut start = 0;
    while start < head.len() {
        let lines = &head[start..];
        if let Some(detected) = recognize(lines, wanted) {
            return Some((start, detected));
        }
        if !is_title(lines) {
            break;
        }
        start += 1;
    }
    // The likeliest format will say best what is wrong.
    let start = if start < head.len() {
        start
    } else {
        head.iter().position(|line| !line.starts_with('#'))?
    };
    let lines = &head[start..];
    let detected = match wanted {
        None if lines[0].contains('(') && (lines[0].contains(';') || !is_balanced(lines[0])) => {
            Detected::Other(Format::Newick)
        }
        None | Some(Format::Table) => Detected::Table(TableLayout::guess(lines)?.0),
        Some(Format::Long) => return None,
        Some(format) => Detected::Other(format),
    };
    Some((start, detected))
}

/// The format, if the data clearly start on the first of `lines`.
fn recognize(lines: &[&str], wanted: Option<Format>) -> Option<Detected> {
    let allows = |format| wanted.is_none_or(|wanted| wanted == format);
    let first = lines[0].trim_start_matches(' ');
    let is = |magic: &str| {
        first
            .split(|c: char| !c.is_alphabetic() && c != '#')
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(magic))
    };
    let ends_in_letters = |line: &&str| {
        line.split_ascii_whitespace()
            .next_back()
            .is_some_and(|word| word == "-" || word == "?" || parse_value(word).is_none())
    };
    let signs = [
        (Format::Newick, starts_a_tree(first, lines.len() == 1)),
        (Format::Nexus, is("#nexus")),
        (Format::Mega, is("#mega")),
        (Format::Fasta, first.starts_with('>')),
        (Format::Clustal, clustal::starts(first)),
        (Format::Phylip, phylip::count(first).is_some()),
        (
            Format::PhylipAlignment,
            alignment::phylip::header(first).is_some() && lines.get(1).is_some_and(ends_in_letters),
        ),
    ];
    if let Some((format, _)) = signs.into_iter().find(|&(format, shows)| shows && allows(format)) {
        return Some(Detected::Other(format));
    }

    let list = allows(Format::Long).then(|| ListLayout::guess(lines)).flatten();
    let table = allows(Format::Table).then(|| TableLayout::guess(lines)).flatten();
    // A comment can only be a header, and must leave no doubt that it is one.
    let is_comment = first.starts_with('#');
    match (list, table) {
        (_, Some((table, true))) if first != LONG_HEADER && table.has_names_in_header(lines) => {
            Some(Detected::Table(table))
        }
        (Some((list, true)), _) if !is_comment || first.contains('\t') => {
            Some(Detected::Long(list))
        }
        (_, Some((table, true))) if !is_comment => Some(Detected::Table(table)),
        // A table with a fault must be reported as one, and not pass for a list.
        (_, Some((table, false)))
            if !is_comment && table.has_header_of_words() && table.has_names_in_header(lines) =>
        {
            Some(Detected::Table(table))
        }
        (Some((list, _)), _) if !is_comment && !is_title(lines) => Some(Detected::Long(list)),
        // A name may start with # too.
        (Some((list, _)), _) if is_comment && list.starts_with_a_known_pair(lines) => {
            Some(Detected::Long(list))
        }
        _ => None,
    }
}

fn starts_a_tree(line: &str, is_last: bool) -> bool {
    let is_whole = line.trim_end().ends_with(';');
    let ends_within_a_name = line.matches('\'').count() % 2 == 1;
    match line.chars().next() {
        Some('(') => is_whole || ends_within_a_name || !line.contains('\t'),
        Some('[') => line.contains('(') || line.starts_with("[&"),
        // A tree of one leaf.
        Some('\'') => {
            (is_whole && is_last)
                || (ends_within_a_name && !line[1..].trim_start().starts_with(['=', '+', '-', '@']))
        }
        _ => {
            is_whole
                && is_last
                && !line.starts_with('#')
                && line.matches([';', ',', '\t']).count() == 1
        }
    }
}

fn is_balanced(line: &str) -> bool {
    line.matches('(').count() == line.matches(')').count()
}

/// Whether the first of `lines` is a comment, or nothing like a row, a header or a tree.
fn is_title(lines: &[&str]) -> bool {
    let first = lines[0];
    let resembles_data = |dialect: Dialect| {
        let cells = dialect.filled_cells(first);
        let numbers =
            cells.iter().filter(|cell| !cell.is_empty() && value_in(cell).is_some()).count();
        let next = lines.get(1).map_or(Vec::new(), |line| dialect.filled_cells(line));
        let is_as_wide = next.len() == cells.len() || next.is_empty();
        let is_row =
            numbers > 0 && (2 * numbers > cells.len() || is_as_wide || !dialect.splits_at_blanks());
        let can_head = if dialect.splits_at_blanks() {
            is_as_wide && cells.len() == 3
        } else {
            next.len().abs_diff(cells.len()) <= 1
        };
        let is_header = can_head && next.iter().skip(1).any(|cell| value_in(cell).is_some());
        cells.len() > 2 && (is_row || is_header)
    };
    let is_tree = first.contains('(') && (first.contains(';') || !is_balanced(first));
    first.starts_with('#')
        || !(is_tree
            || first.matches('"').count() % 2 == 1
            || Dialect::candidates(lines).any(resembles_data))
}

/// Whether `line` is a row of empty cells.
pub(super) fn is_empty_row(line: &str) -> bool {
    Dialect::candidates(&[]).any(|dialect| dialect.cells(line).all(|cell| cell.is_empty()))
}
