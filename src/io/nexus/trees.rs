//! The TREES block.

use std::collections::HashMap;
use std::io::Read;

use super::taxa::Taxa;
use super::{Context, PUNCTUATION, Step, skip_command, word};
use crate::io::text::{Scanner, Statements};
use crate::io::{comments, newick};
use crate::{Result, Tree};

/// Reads the trees of a file, one at a time.
#[derive(Default)]
pub(in crate::io) struct Trees {
    context: Context,
    table: HashMap<String, String>,
    /// Where no block declares the taxa, those of the table or else of the first tree.
    implied: Option<Taxa>,
}

impl Trees {
    pub(in crate::io) fn next(&mut self, text: &mut Statements<impl Read>) -> Result<Option<Tree>> {
        loop {
            match text.next(|scanner| self.command(scanner))? {
                Some(None) => {}
                tree => return Ok(tree.flatten()),
            }
        }
    }

    /// Reads a command, which may give a tree; `None` at the end.
    fn command(&mut self, scanner: &mut Scanner<'_>) -> Result<Option<Option<Tree>>> {
        let name = match self.context.command(scanner, "trees")? {
            Some(Step::Wanted(name)) => name,
            other => return Ok(other.map(|_| None)),
        };
        match name.as_str() {
            "begin" => (self.table, self.implied) = Default::default(),
            "translate" => {
                self.table = read_table(scanner)?;
                self.implied = Some(Taxa::new(None, self.table.values().cloned().collect()));
            }
            "tree" | "utree" => return self.tree(scanner).map(|tree| Some(Some(tree))),
            _ => skip_command(scanner)?,
        }
        Ok(Some(None))
    }

    fn tree(&mut self, scanner: &mut Scanner<'_>) -> Result<Tree> {
        let mut weight = None;
        loop {
            scanner.skip_with(|comment| {
                weight =
                    comments::weight_in(comment).or(weight).or(comments::probability_in(comment));
            })?;
            if scanner.eat('=') {
                break;
            }
            let name = scanner.word(&PUNCTUATION)?;
            name.ok_or_else(|| scanner.unexpected("'=' after the name of the tree"))?;
        }
        let tree = newick::read(scanner, weight, |label| self.taxon(label))?;
        self.implied.get_or_insert_with(|| Taxa::new(None, tree.labels().to_vec()));
        Ok(tree)
    }

    /// The name of the taxon that a leaf stands for.
    fn taxon(&self, label: String) -> String {
        let translated = self.table.get(&label);
        let known = match (self.context.taxa(), translated) {
            (Some(taxa), Some(name)) => taxa.spelling(name),
            (Some(taxa), None) => taxa.resolve(&label),
            (None, Some(_)) => None,
            (None, None) => self.implied.as_ref().and_then(|taxa| taxa.spelling(&label)),
        };
        known.or(translated).cloned().unwrap_or(label)
    }
}

fn read_table(scanner: &mut Scanner<'_>) -> Result<HashMap<String, String>> {
    let mut table = HashMap::new();
    while let Some(key) = word(scanner)? {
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
