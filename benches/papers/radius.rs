//! The safety radius of every method on a matrix.

use neighbor_joining::harness::Harness;
use neighbor_joining::join::{FarrisOutgroup, MeanLengths, Method, Midpoint};
use neighbor_joining::linkage::{AverageLinkage, Linkage};
use neighbor_joining::refine::Refinement;
use neighbor_joining::{Agglomerator, DistanceMatrix, Result, addtree, bionj, mvr, nj, unj};

pub fn table() -> Result<()> {
    let refined = |refinement: Refinement| {
        move |matrix: DistanceMatrix| Ok(refinement.refine(&nj(&matrix)?, &matrix)?.tree)
    };
    let methods: [(&str, &dyn Method); 14] = [
        ("NJ", &nj),
        ("UNJ", &unj),
        ("BIONJ", &bionj),
        ("MVR", &mvr),
        ("ADDTREE", &addtree),
        ("Farris's criterion", &Agglomerator::new(FarrisOutgroup::new("0"), MeanLengths, Midpoint)),
        ("NJ and balanced NNI", &refined(Refinement::BalancedNni)),
        ("NJ and balanced SPR", &refined(Refinement::BalancedSpr)),
        ("NJ and least-squares NNI", &refined(Refinement::LeastSquaresNni)),
        ("UPGMA", &Linkage::Upgma),
        ("WPGMA", &Linkage::Wpgma),
        ("Single linkage", &Linkage::Single),
        ("Complete linkage", &Linkage::Complete),
        ("Generalised average linkage", &AverageLinkage::generalized()),
    ];
    println!("| Method | Radius, at most | Leaves of the witness |\n|---|---|---|");
    for (name, method) in methods {
        if let Some(radius) = Harness::new().cases(5000).max_leaves(24).safety_radius(method) {
            println!("| {name} | {:.3} | {} |", radius.bound, radius.tree.leaf_count());
        }
    }
    Ok(())
}
