//! Small files of names.

use std::collections::{HashMap, HashSet};

use crate::failure::Failure;
use crate::input::Source;

/// The lines that are not blank, with their numbers.
fn lines(source: &Source) -> Result<Vec<(usize, String)>, Failure> {
    let text = source.text()?.replace("\r\n", "\n");
    let numbered = (1..).zip(text.split(['\n', '\r']).map(String::from));
    Ok(numbered.filter(|(_, line)| !line.trim().is_empty()).collect())
}

/// Without its padding, and without the quotes of a spreadsheet.
fn bare(cell: &str) -> String {
    let cell = cell.trim();
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.map_or_else(|| cell.to_owned(), |inside| inside.replace("\"\"", "\""))
}

/// One name a line.
pub fn names(source: &Source) -> Result<Vec<String>, Failure> {
    Ok(lines(source)?.iter().map(|(_, line)| bare(line)).collect())
}

/// The same, or PLINK's family and individual. The individual is the name, unless two share it.
pub fn taxa(source: &Source) -> Result<Vec<String>, Failure> {
    let mut lines = names(source)?;
    let has_header = lines.first().is_some_and(|line| line.starts_with("#FID") || line == "#IID");
    lines.drain(..usize::from(has_header));
    let is_plink = has_header || source.path().extension().is_some_and(|end| end == "id");
    let split = |line: &String| {
        let mut parts = line.split(|c| c == '\t' || (is_plink && c == ' ')).map(String::from);
        parts.next().zip(parts.next()).filter(|_| parts.next().is_none())
    };
    let Some(pairs) = lines.iter().map(split).collect::<Option<Vec<_>>>() else { return Ok(lines) };
    let is_unique =
        HashSet::<&String>::from_iter(pairs.iter().map(|pair| &pair.1)).len() == pairs.len();
    Ok(pairs
        .into_iter()
        .map(|(family, own)| if is_unique { own } else { format!("{family}_{own}") })
        .collect())
}

/// An old and a new name a line, between the first of tab, comma, semicolon and blank that all
/// lines have.
pub fn renaming(source: &Source) -> Result<HashMap<String, String>, Failure> {
    let lines = lines(source)?;
    let cells = |line: &str, mark: char| -> Vec<String> {
        let mut is_quoted = false;
        let parts = line.split(|c| {
            is_quoted ^= c == '"';
            c == mark && !is_quoted
        });
        parts.map(bare).filter(|cell| !cell.is_empty()).collect()
    };
    let splits_all = |&mark: &char| lines.iter().all(|(_, line)| cells(line, mark).len() == 2);
    let in_first = |&mark: &char| lines.first().is_some_and(|(_, line)| line.contains(mark));
    let marks = ['\t', ',', ';', ' '].into_iter();
    let mark =
        marks.clone().find(splits_all).or_else(|| marks.clone().find(in_first)).unwrap_or('\t');
    let mut table = HashMap::new();
    for (number, line) in &lines {
        let refuse =
            |reason: &str| Failure::because(source, format_args!("line {number}: {reason}"));
        let [old, new] = <[String; 2]>::try_from(cells(line, mark))
            .map_err(|_| refuse("expected an old name and a new one, with a tab between them"))?;
        if table.insert(old, new.clone()).is_some_and(|other| other != new) {
            return Err(refuse("this name has been given another new name before"));
        }
    }
    Ok(table)
}
