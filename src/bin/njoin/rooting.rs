//! The options that root a tree.

use clap::ValueEnum;
use neighbor_joining::{Result, Tree};

#[derive(clap::Args)]
pub struct RootArgs {
    /// Where to root the tree
    #[arg(long, value_enum, conflicts_with = "outgroup")]
    root: Option<Root>,

    /// Root the tree on the edge that separates these taxa from the rest
    #[arg(long, value_name = "A,B")]
    outgroup: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Root {
    /// Halfway along the longest path
    Midpoint,
}

pub enum Rooting {
    Midpoint,
    Outgroup(Vec<String>),
}

impl RootArgs {
    pub fn rooting(&self) -> Option<Rooting> {
        match self.root {
            Some(Root::Midpoint) => Some(Rooting::Midpoint),
            None => (!self.outgroup.is_empty()).then(|| Rooting::Outgroup(self.outgroup.clone())),
        }
    }
}

impl Rooting {
    pub fn apply(&self, tree: &Tree) -> Result<Tree> {
        self.apply_renamed(tree, |_| None)
    }

    /// An outgroup may go by a former name, of which `renamed` gives the present one.
    pub fn apply_renamed(
        &self,
        tree: &Tree,
        renamed: impl Fn(&str) -> Option<String>,
    ) -> Result<Tree> {
        let Self::Outgroup(outgroup) = self else { return tree.rooted_at_midpoint() };
        let leaf = |name: &str| tree.leaf(name).map(|_| name.to_owned()).or_else(|| renamed(name));
        // A name may have a comma of its own.
        let names = |text: &String| match leaf(text) {
            Some(name) => vec![name],
            None => {
                text.split(',').map(|name| leaf(name).unwrap_or_else(|| name.to_owned())).collect()
            }
        };
        tree.rooted_at_outgroup(outgroup.iter().flat_map(names))
    }
}
