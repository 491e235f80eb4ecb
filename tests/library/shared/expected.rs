//! Our answers beside those of other programs.

use neighbor_joining::compare::{self, Comparison};
use neighbor_joining::{DistanceMatrix, Tree, bionj, fit, io, nj, unj};

use super::{bytes, table, trees};
use crate::common::*;

fn laurasiatherian() -> DistanceMatrix {
    let text = String::from_utf8(bytes("files/matrices/csv_laurasiatherian.csv")).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let matrix =
        DistanceMatrix::from_fn(rows.len() - 1, |i, j| rows[i + 1][j + 1].parse().unwrap())
            .unwrap();
    matrix.with_labels(rows[0][1..].iter().copied()).unwrap()
}

fn expected(method: &str) -> Tree {
    trees(&format!("expected/laurasiatherian.{method}.nwk")).remove(0)
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn joining_equals_ape_and_phangorn() {
    let matrix = laurasiatherian();
    assert_same_tree(&nj(&matrix).unwrap(), &expected("nj"), 1e-10);
    assert_same_tree(&unj(&matrix).unwrap(), &expected("unj"), 1e-10);
    assert_same_tree(&bionj(&matrix).unwrap(), &expected("bionj"), 1e-6);
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn nj_equals_scikit_bio() {
    let matrix = io::Reader::new(&bytes("files/matrices/phylip_lower_skbio_mp100.phy")[..])
        .unwrap()
        .next_matrix::<f64>()
        .unwrap()
        .unwrap()
        .into_complete()
        .unwrap();
    assert_same_tree(&nj(matrix).unwrap(), &trees("files/trees/skbio_mp100_nj.nwk")[0], 1e-8);
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn fitted_lengths_equal_phangorn_and_ape() {
    let matrix = laurasiatherian();
    assert_same_tree(
        &fit::non_negative(&expected("upgma"), &matrix).unwrap(),
        &expected("nnls-on-upgma"),
        1e-10,
    );
    assert_same_tree(&fit::balanced(&expected("bme"), &matrix).unwrap(), &expected("bme"), 1e-10);
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn comparisons_equal_phangorn() {
    let rows = table("expected/laurasiatherian.compare.tsv");
    assert_eq!(rows.len(), 15);
    for row in rows {
        let (a, b, comparison) = (expected(&row[0]), expected(&row[1]), Comparison::new());
        assert_eq!(comparison.robinson_foulds(&a, &b).unwrap().distance().to_string(), row[2]);
        assert_close(
            comparison.weighted_robinson_foulds(&a, &b).unwrap(),
            row[3].parse().unwrap(),
            1e-12,
        );
        assert_close(comparison.branch_score(&a, &b).unwrap(), row[4].parse().unwrap(), 1e-12);
    }
}

#[test]
#[ignore = "needs NJ_SHARED"]
fn the_majority_consensus_equals_apes() {
    let consensus =
        compare::consensus(&trees("files/trees/raxml_bootstrap_many.nwk"), 0.5).unwrap();
    assert_eq!(
        consensus.splits().unwrap(),
        trees("expected/raxml_bootstrap.majority.nwk")[0].splits().unwrap()
    );
}
