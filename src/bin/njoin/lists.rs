//! Small files of names.

use std::collections::HashMap;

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

/// An old and a new name a line, between the first of tab, comma, semicolon and blank that all lines have.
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
