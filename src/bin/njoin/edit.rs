//! `njoin edit`.

use std::collections::{BTreeSet, HashMap, HashSet};

use neighbor_joining::{Error, Result, Tree};

use crate::failure::{Failure, note, warn};
use crate::input::Source;
use crate::lists;
use crate::output::OutputArgs;
use crate::rooting::{RootArgs, Rooting};

#[derive(clap::Args)]
pub struct Args {
    /// One or more trees; - for standard input
    trees: Source,

    #[command(flatten)]
    output: OutputArgs,

    /// Keep only the leaves named in FILE, one a line
    #[arg(long, value_name = "FILE")]
    keep: Option<Source>,

    /// Rename leaves as FILE says: an old name, a tab and a new name on each line
    #[arg(long, value_name = "FILE")]
    rename: Option<Source>,

    /// Remove the inner edges of this length or less
    #[arg(long, value_name = "LENGTH", value_parser = finite, allow_negative_numbers = true)]
    collapse: Option<f64>,

    /// Remove the inner edges whose support is below S, on the scale of the tree
    #[arg(long, value_name = "S", value_parser = finite)]
    min_support: Option<f64>,

    #[command(flatten)]
    rooting: RootArgs,

    /// Remove the root
    #[arg(long, conflicts_with_all = ["root", "outgroup"])]
    unroot: bool,

    /// Put the smaller subtrees first
    #[arg(long)]
    ladderize: bool,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("it must be a number")
}

struct Editor<'a> {
    args: &'a Args,
    kept: Option<HashSet<String>>,
    renaming: HashMap<String, String>,
    rooting: Option<Rooting>,
    /// The labels that the trees came with.
    seen: HashSet<String>,
    /// The greatest support that is one number, if there is any support.
    supports: Option<f64>,
    has_annotations: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut editor = Editor {
        args,
        kept: args.keep.as_ref().map(lists::names).transpose()?.map(HashSet::from_iter),
        renaming: args.rename.as_ref().map(lists::renaming).transpose()?.unwrap_or_default(),
        rooting: args.rooting.rooting(),
        seen: HashSet::new(),
        supports: None,
        has_annotations: false,
    };
    let (mut input, mut output) = (args.trees.open()?, args.output.create()?);
    let _task = input.task("editing");
    while let Some(tree) = input.tree()? {
        let tree = editor.edit(tree).map_err(|error| input.fail(error))?;
        let weight =
            if tree.weight() == 1.0 { String::new() } else { format!("[&W {}] ", tree.weight()) };
        output.line(format_args!("{weight}{}", args.output.tree(&tree)))?;
    }
    editor.report();
    output.finish()
}

impl Editor<'_> {
    fn edit(&mut self, mut tree: Tree) -> Result<Tree> {
        self.observe(&tree);
        let args = self.args;
        if let Some(kept) = &self.kept {
            let present: Vec<&String> =
                tree.labels().iter().filter(|label| kept.contains(*label)).collect();
            if present.is_empty() {
                return Err(Error::custom("it has none of the leaves that --keep names"));
            }
            tree = tree.restricted_to(present)?;
        }
        if args.rename.is_some() {
            tree.rename_leaves(|label| self.renaming.get(label).cloned())?;
        }
        // The two edges at a root that is to go are one edge, and are judged as one.
        if args.unroot || self.rooting.is_some() {
            tree = tree.unrooted();
        }
        if let Some(length) = args.collapse {
            tree = tree.collapsed(length);
        }
        if let Some(least) = args.min_support {
            tree = tree.collapsed_by_support(least);
        }
        if let Some(rooting) = &self.rooting {
            tree = rooting.apply_renamed(&tree, |name| self.renaming.get(name).cloned())?;
        }
        if args.ladderize {
            tree.ladderize();
        }
        Ok(tree)
    }

    fn observe(&mut self, tree: &Tree) {
        if self.kept.is_some() || !self.renaming.is_empty() {
            self.seen.extend(tree.labels().iter().cloned());
        }
        self.has_annotations |= tree.nodes().any(|node| node.annotation().is_some());
        for support in tree.edges().filter_map(|edge| edge.support()) {
            let most = self.supports.get_or_insert(f64::NAN);
            *most = most.max(support.value().unwrap_or(f64::NAN));
        }
    }

    fn report(&self) {
        let lists: [(&str, Vec<&String>); 2] = [
            ("--keep", self.kept.iter().flatten().collect()),
            ("--rename", self.renaming.keys().collect()),
        ];
        for (flag, names) in lists {
            let absent: BTreeSet<_> =
                names.into_iter().filter(|name| !self.seen.contains(*name)).collect();
            if let Some(first) = absent.first() {
                warn(format_args!(
                    "{} of the names of {flag} are in no tree, such as {first:?}",
                    absent.len()
                ));
            }
        }
        match (self.args.min_support, self.supports) {
            (Some(_), None) => warn("--min-support has no effect on trees without supports"),
            (Some(bound), Some(most)) if bound > 1.0 && (0.0..=1.0).contains(&most) => {
                warn(format_args!(
                    "the supports run from 0 to 1, so --min-support {bound} removed them all"
                ));
            }
            (Some(bound), Some(most)) if 0.0 < bound && bound < 1.0 && most > 1.0 => {
                warn(format_args!(
                    "the supports run up to {most}, so --min-support {bound} is on another scale"
                ));
            }
            _ => {}
        }
        if self.has_annotations {
            note("annotations such as [&height=1] are not written back; supports among them are");
        }
    }
}
