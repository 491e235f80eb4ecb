//! Penny et al. 1990, Table 1.

use neighbor_joining::parsimony::{Characters, ExactSearch, Extent, Gaps};
use neighbor_joining::{Result, io};

pub fn table() -> Result<()> {
    let alignment =
        io::read_alignment(&include_bytes!("../../tests/data/penny-table-1.fasta")[..])?;
    let characters = Characters::new(&alignment, Gaps::Missing)?;
    let shortest = ExactSearch::new().run(&characters)?;
    println!(
        "{}\n\n| Up to so many steps | More trees | In all |\n|---|---|---|",
        shortest.trees[0]
    );
    let mut before = 0;
    for extra in [0.0, 1.0, 2.0, 28.0, 29.0] {
        let near = ExactSearch::new().within(extra).most_trees(1).run(&characters)?;
        let count = if let Extent::Counted { count, .. } = near.extent { count } else { 0 };
        println!("| {} | {} | {count} |", shortest.length + extra, count - before);
        before = count;
    }
    Ok(())
}
