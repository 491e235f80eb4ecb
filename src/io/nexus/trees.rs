//! The TREES block.

use std::collections::HashMap;

use super::{Commands, PUNCTUATION};
use crate::io::newick;
use crate::{Result, Tree};

pub(in crate::io) fn read(text: &str) -> Result<Vec<Tree>> {
    let mut commands = Commands::new(text)?;
    let (mut trees, mut table) = (Vec::new(), HashMap::new());
    while let Some(command) = commands.next_in("trees")? {
        match command.as_str() {
            // Without a table a leaf may give the number of its taxon, but a name comes first.
            "begin" => {
                let numbered = (1..)
                    .map(|number: usize| number.to_string())
                    .zip(commands.taxa.iter().cloned());
                table = numbered
                    .chain(commands.taxa.iter().map(|taxon| (taxon.clone(), taxon.clone())))
                    .collect();
            }
            "translate" => table = read_table(&mut commands)?,
            "tree" | "utree" => {
                let scanner = &mut commands.scanner;
                while scanner.skip().map(|()| !scanner.eat('='))? {
                    scanner
                        .word(&PUNCTUATION)?
                        .ok_or_else(|| scanner.unexpected("'=' after the name of the tree"))?;
                }
                trees.push(newick::read(scanner, |label| {
                    table.get(&label).cloned().unwrap_or(label)
                })?);
            }
            _ => commands.skip_command()?,
        }
    }
    Ok(trees)
}

fn read_table(commands: &mut Commands<'_>) -> Result<HashMap<String, String>> {
    let mut table = HashMap::new();
    while let Some(key) = commands.word()? {
        let scanner = &mut commands.scanner;
        scanner.skip()?;
        let start = scanner.clone();
        let name =
            scanner.word(&[';', ','])?.ok_or_else(|| start.unexpected("the name of a taxon"))?;
        if table.insert(key.text.into_owned(), name.text.into_owned()).is_some() {
            return Err(start.unexpected("only one name for each key of TRANSLATE"));
        }
        scanner.skip()?;
        if !scanner.rest().starts_with([',', ';']) {
            return Err(scanner.unexpected("',' or ';' (a name with blanks needs single quotes)"));
        }
    }
    Ok(table)
}
