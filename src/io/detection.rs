//! Telling the formats apart, by their first lines.

use super::matrix::delimited::{
    Dialect, LONG_HEADER, ListLayout, TableLayout, unclear_columns, value_in,
};
use super::matrix::{Suspicion, clustal, phylip};
use super::text::parse_value;
use super::{Format, Layout, alignment, calls};

/// A format, with what has been learnt about the file.
pub(super) enum Detected {
    Table(TableLayout),
    Long(ListLayout),
    /// A list with these headings, of which the user must choose.
    UnclearList(Vec<String>),
    Other(Format),
}

/// The number of lines before the data, and the format, judged from the first lines that are not
/// blank.
pub(super) fn detect(head: &[&str], stated: &Layout) -> Option<(usize, Detected)> {
    if let Some(format @ (Format::Vcf | Format::Stockholm | Format::Profiles)) = stated.format {
        return Some((0, Detected::Other(format)));
    }
    let mut start = if stated.first_line.is_none() { preamble(head) } else { 0 };
    while start < head.len() {
        let lines = &head[start..];
        if let Some(detected) = recognize(lines, stated) {
            return Some((start, detected));
        }
        if stated.first_line.is_some() || !is_title(lines) {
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
    let detected = match stated.format {
        None if is_within_a_tree(lines[0]) => Detected::Other(Format::Newick),
        None | Some(Format::Table) => Detected::Table(TableLayout::propose(lines, stated)?.layout),
        Some(Format::Long) => return None,
        Some(format) => Detected::Other(format),
    };
    Some((start, detected))
}

/// The number of lines that a known program writes above its table, some of which look like rows.
fn preamble(head: &[&str]) -> usize {
    match head {
        [title, rule, ..] if title.trim() == "Distance Matrix" && rule.starts_with("---") => {
            head.iter().position(|line| line.starts_with('\t')).unwrap_or(0)
        }
        _ => 0,
    }
}

/// What the lines above the data, and its headings, say of the values.
pub(super) fn suspicion(above: &[&str], detected: &Detected) -> Option<Suspicion> {
    let own = match detected {
        Detected::Long(list) => list.suspicion,
        Detected::Table(table) => table.corner().and_then(Suspicion::of),
        _ => None,
    };
    let is_dashing = above.iter().any(|line| line.starts_with("#Dashing2"));
    let of_program = is_dashing.then_some(Suspicion::Similarities(
        "Dashing2 writes those, unless it was asked for distances",
    ));
    // A title may well say what the distances were made from.
    let of_title =
        above.iter().find_map(|line| Suspicion::of(line)).map(|suspicion| match suspicion {
            Suspicion::Similarities(_) => Suspicion::MaybeSimilarities,
            other => other,
        });
    own.or(of_program).or(of_title)
}

/// The format, if the data clearly start on the first of `lines`.
fn recognize(lines: &[&str], stated: &Layout) -> Option<Detected> {
    let allows = |format| stated.format.is_none_or(|wanted| wanted == format);
    let first = lines[0].trim_start_matches(' ');
    let table = || allows(Format::Table).then(|| TableLayout::propose(lines, stated)).flatten();
    match by_signature(lines).filter(|&format| allows(format)) {
        // PLINK's triangle may start with a whole number too.
        Some(Format::Phylip)
            if !starts_as_phylip(lines)
                && table().is_some_and(|table| table.is_bare_triangle()) => {}
        Some(format) => return Some(Detected::Other(format)),
        None => {}
    }
    let (list, table) =
        (allows(Format::Long).then(|| ListLayout::propose(lines, stated)).flatten(), table());
    if allows(Format::Long)
        && !table.as_ref().is_some_and(|table| table.is_sure() || table.has_names_in_header())
        && (stated.columns.is_none() || list.is_none())
        && let Some(headings) = unclear_columns(lines)
    {
        return Some(Detected::UnclearList(headings));
    }
    // A comment can only be a header, and must leave no doubt that it is one.
    let is_comment = first.starts_with('#');
    match (list, table) {
        (_, Some(table))
            if table.is_sure() && first != LONG_HEADER && table.has_names_in_header() =>
        {
            Some(Detected::Table(table.layout))
        }
        (Some((list, true)), _)
            if !is_comment || first.contains('\t') || stated.header.is_some() =>
        {
            Some(Detected::Long(list))
        }
        (_, Some(table)) if table.is_sure() && !is_comment => Some(Detected::Table(table.layout)),
        // A table with a fault must be reported as one, and not pass for a list.
        (_, Some(table))
            if !is_comment && table.has_header_of_words() && table.has_names_in_header() =>
        {
            Some(Detected::Table(table.layout))
        }
        (Some((list, _)), _) if !is_comment && !is_title(lines) => Some(Detected::Long(list)),
        // A name may start with # too.
        (Some((list, _)), _) if is_comment && list.starts_with_a_known_pair(lines) => {
            Some(Detected::Long(list))
        }
        _ => None,
    }
}

/// The format that the first of `lines` announces.
fn by_signature(lines: &[&str]) -> Option<Format> {
    let first = lines[0].trim_start_matches(' ');
    let is = |magic: &str| {
        let word = first.split(|c: char| !c.is_alphabetic() && c != '#').next();
        word.is_some_and(|word| word.eq_ignore_ascii_case(magic))
    };
    let sites = alignment::phylip::header(first).map(|(counts, _)| counts[1]);
    let ends_in_letters = |line: &&str| {
        let last = line.split_ascii_whitespace().next_back();
        last.is_some_and(|word| {
            let is_states =
                sites.is_some_and(|sites| word.len() == sites && sites > 2 && !word.contains('.'));
            is_states
                || word.bytes().all(|byte| b"-?".contains(&byte))
                || parse_value(word).is_none()
        })
    };
    let has_a_stretch = |line: &&str| {
        line.split_ascii_whitespace()
            .nth(1)
            .is_some_and(|word| parse_value(word).is_none_or(f64::is_nan))
    };
    let signs = [
        (Format::Nexus, is("#nexus")),
        (Format::Mega, is("#mega")),
        (Format::Newick, starts_a_tree(first, lines.len() == 1)),
        (Format::Fasta, first.starts_with('>')),
        (Format::Vcf, calls::vcf::starts(first)),
        (Format::Stockholm, first.starts_with("# STOCKHOLM")),
        (
            Format::ClustalAlignment,
            alignment::blocks::starts_clustal(first)
                && !first.contains('\t')
                && lines.get(1).is_some_and(has_a_stretch),
        ),
        (Format::Profiles, calls::profiles::start(lines)),
        (Format::Clustal, clustal::starts(first)),
        (Format::Phylip, phylip::count(first).is_some()),
        (
            Format::PhylipAlignment,
            alignment::phylip::header(first).is_some() && lines.get(1).is_some_and(ends_in_letters),
        ),
    ];
    signs.into_iter().find(|&(_, shows)| shows).map(|(format, _)| format)
}

/// Whether a count is followed by a name, which may be a number, and perhaps its 0.
fn starts_as_phylip(lines: &[&str]) -> bool {
    let second: Vec<&str> =
        lines.get(1).into_iter().flat_map(|line| line.split_ascii_whitespace()).collect();
    let is_end_of_row =
        |word: &str| parse_value(word).is_none_or(|value| value == 0.0 || value == 100.0);
    lines[0].trim() != "0" && (second.len() != 2 || is_end_of_row(second[1]))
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

fn is_within_a_tree(line: &str) -> bool {
    line.contains('(')
        && (line.contains(';') || line.matches('(').count() != line.matches(')').count())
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
    first.starts_with('#')
        || !(is_within_a_tree(first)
            || first.matches('"').count() % 2 == 1
            || Dialect::candidates(lines).any(resembles_data))
}

/// Whether `line` is a row of empty cells.
pub(super) fn is_empty_row(line: &str) -> bool {
    Dialect::candidates(&[]).any(|dialect| dialect.cells(line).all(|cell| cell.is_empty()))
}
