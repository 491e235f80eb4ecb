//! Every sample file gives the facts listed for it.

use neighbor_joining::{Tree, io};

use super::{bytes, table, trees};
use crate::common::*;

struct Facts {
    file: String,
    data_sets: usize,
    taxa: usize,
    first_and_last: [String; 2],
    notes: String,
}

impl Facts {
    fn of(folder: &str) -> Vec<Self> {
        let rows = table("files/SOURCES.tsv").into_iter().filter(|row| row[0].starts_with(folder));
        let facts = |row: Vec<String>| Self {
            file: format!("files/{}", row[0]),
            data_sets: row[6].parse().unwrap(),
            taxa: row[7].parse().unwrap(),
            first_and_last: [row[9].clone(), row[10].clone()],
            notes: row[13].clone(),
        };
        rows.map(facts).collect()
    }

    #[track_caller]
    fn check(&self, data_sets: usize, labels: &[String]) {
        assert_eq!((data_sets, labels.len()), (self.data_sets, self.taxa), "{}", self.file);
        assert_eq!(
            [&labels[0], &labels[labels.len() - 1]],
            self.first_and_last.each_ref(),
            "{}",
            self.file
        );
    }

    /// The number in the notes just before `words`, or else just after them.
    fn count(&self, words: &str) -> Option<usize> {
        let (before, after) = self.notes.split_once(words)?;
        let number = |word: Option<&str>| word?.parse().ok();
        number(before.rsplit(' ').next()).or_else(|| number(after.split([' ', ';']).next()))
    }
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn tree_files() {
    let all = Facts::of("trees/");
    assert_eq!(all.len(), 11);
    for facts in all {
        let read: Vec<Tree> = if facts.notes.contains("MALFORMED") {
            let text = bytes(&facts.file);
            assert!(message(io::read_trees(&text[..])).starts_with("line 1, column 3"));
            io::read_trees(&text[2..]).unwrap()
        } else {
            trees(&facts.file)
        };
        let tree = &read[0];
        facts.check(read.len(), tree.labels());
        assert_eq!(Some(tree.root().children().len()), facts.count("root has "), "{}", facts.file);
        assert_eq!(
            tree.negative_edge_count(),
            facts.count(" negative lengths").unwrap_or(0),
            "{}",
            facts.file
        );
        assert_eq!(
            tree.joins().filter(|node| node.children().len() == 1).count(),
            facts.count(" one-child").unwrap_or(0)
        );
    }
    let supported = &trees("files/trees/raxml_branchlabels.nwk")[0];
    assert_eq!(supported.edges().filter_map(|edge| edge.support()).count(), 61);
}
