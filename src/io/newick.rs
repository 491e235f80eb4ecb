//! Reading Newick.

use std::str::FromStr;

use super::comments;
use super::text::Scanner;
use crate::error::ReadCause;
use crate::matrix::Labels;
use crate::text::Excerpt;
use crate::tree::{Support, TreeBuilder};
use crate::{Error, Result, Tree};

const PUNCTUATION: [char; 6] = ['(', ')', ',', ':', ';', ']'];

/// Reads exactly one tree in Newick. [`io`](crate::io) reads files, and describes the dialect.
impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut scanner = Scanner::new(text);
        let tree = read(&mut scanner, None, |label| label)?;
        scanner.skip()?;
        if scanner.rest().is_empty() {
            Ok(tree)
        } else {
            Err(scanner.unexpected("nothing after the tree"))
        }
    }
}

/// The next tree of a file, if there is one. Between trees, a line that starts with `#` is a
/// comment.
pub(super) fn next(scanner: &mut Scanner<'_>) -> Result<Option<Tree>> {
    loop {
        // The comments before a tree may give its weight.
        let start = scanner.clone();
        scanner.skip()?;
        if scanner.eat('#') {
            scanner.take_until(&['\n']);
        } else if scanner.rest().is_empty() {
            return Ok(None);
        } else {
            *scanner = start;
            return read(scanner, None, |label| label).map(Some);
        }
    }
}

/// A node as it is read: after its children, and before it is known how many leaves there are.
#[derive(Default)]
struct Draft<'a> {
    children: usize,
    label: Option<String>,
    length: Option<f64>,
    support: Option<Support>,
    comments: Vec<&'a str>,
}

/// Reads a tree and its semicolon. Each leaf gets the `translation` of its label. It has the weight
/// that its comments give, or else `weight`.
pub(super) fn read<'a>(
    scanner: &mut Scanner<'a>,
    mut weight: Option<&'a str>,
    translation: impl Fn(String) -> String,
) -> Result<Tree> {
    scanner.skip_with(|comment| weight = comments::weight_in(comment).or(weight))?;
    let start = scanner.clone();
    let mut drafts = read_nodes(scanner)?;
    // PHYLIP puts it where a support would stand, which a root has no use for.
    if let Some(root) = drafts.last_mut().filter(|root| root.children > 0 && root.label.is_none()) {
        root.comments.retain(|comment| {
            let is_number = comments::fraction(comment).is_some();
            weight = comments::weight_in(comment).or(is_number.then_some(comment)).or(weight);
            !is_number
        });
    }
    let mut tree = assemble(drafts, translation);
    if let Some(text) = weight {
        tree.set_weight(comments::fraction(text).unwrap_or(f64::NAN)).map_err(|_| {
            start.error(ReadCause::unexpected("a weight of 0 or more for this tree", Excerpt(text)))
        })?;
    }
    Ok(tree)
}

fn read_nodes<'a>(scanner: &mut Scanner<'a>) -> Result<Vec<Draft<'a>>> {
    let mut drafts = Vec::new();
    // For each open parenthesis, the number of children finished within it.
    let mut open: Vec<usize> = Vec::new();
    loop {
        scanner.skip()?;
        if scanner.eat('(') {
            open.push(0);
            continue;
        }
        let start = scanner.clone();
        let leaf = read_node(scanner, 0)?;
        if open.is_empty() && leaf.label.is_none() {
            return Err(start.unexpected("a tree"));
        }
        drafts.push(leaf);
        loop {
            let Some(siblings) = open.last_mut() else {
                return if scanner.eat(';') {
                    Ok(drafts)
                } else {
                    Err(scanner.unexpected("';' at the end of the tree"))
                };
            };
            *siblings += 1;
            if scanner.eat(',') {
                break;
            }
            if !scanner.eat(')') {
                return Err(scanner.unexpected(
                    "',' or ')' (a name with blanks or punctuation needs single quotes)",
                ));
            }
            drafts.push(read_node(scanner, *siblings)?);
            open.pop();
        }
    }
}

/// Reads the label, the length and the comments of a node.
fn read_node<'a>(scanner: &mut Scanner<'a>, children: usize) -> Result<Draft<'a>> {
    let mut draft = Draft { children, ..Draft::default() };
    let mut keep = |comment| draft.comments.push(comment);
    scanner.skip_with(&mut keep)?;
    if let Some(word) = scanner.word(&PUNCTUATION)? {
        draft.support =
            (children > 0 && !word.quoted).then(|| Support::parse(&word.text)).flatten();
        draft.label = draft.support.is_none().then(|| word.text.into_owned());
    }
    scanner.skip_with(&mut keep)?;
    if scanner.eat(':') {
        scanner.skip_with(&mut keep)?;
        let start = scanner.clone();
        let length = match scanner.number(&PUNCTUATION) {
            None => scanner.word(&PUNCTUATION)?.and_then(|word| word.text.parse().ok()),
            length => length,
        };
        draft.length = Some(
            length
                .filter(|length| length.is_finite())
                .ok_or_else(|| start.unexpected("an edge length"))?,
        );
        scanner.skip_with(&mut keep)?;
    }
    Ok(draft)
}

fn assemble(mut drafts: Vec<Draft<'_>>, translation: impl Fn(String) -> String) -> Tree {
    let leaves = drafts.iter_mut().filter(|draft| draft.children == 0);
    let labels = leaves.map(|leaf| translation(leaf.label.take().unwrap_or_default())).collect();
    let mut builder = TreeBuilder::new(Labels::unchecked(labels));
    let (mut names, mut annotations) = (Vec::new(), Vec::new());
    let (mut hanging, mut leaves_made) = (Vec::new(), 0);
    for draft in drafts {
        let node = if draft.children == 0 {
            leaves_made += 1;
            leaves_made - 1
        } else {
            builder.join(hanging.drain(hanging.len() - draft.children..))
        };
        hanging.push((node, draft.length));
        builder.support(
            node,
            draft.support.or_else(|| {
                draft.comments.iter().find_map(|comment| comments::support_in(comment))
            }),
        );
        names.extend(draft.label.map(|name| (node, name)));
        let annotation = draft
            .comments
            .into_iter()
            .filter(|comment| comment.starts_with('&'))
            .collect::<Vec<_>>()
            .join(",");
        annotations.extend((!annotation.is_empty()).then_some((node, annotation)));
    }
    let mut tree = builder.finish();
    (tree.names, tree.annotations) =
        (names.into_iter().collect(), annotations.into_iter().collect());
    for (root, length) in hanging {
        tree.lengths[root] = length;
    }
    tree
}
