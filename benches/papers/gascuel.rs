//! Table 1 of Gascuel (1997): NJ against UNJ under independent noise.

use neighbor_joining::simulate::{Lengths, Shape, Simulator};
use neighbor_joining::{Result, compare, fit, nj, unj};

const TREES: usize = 5000;

/// The printed cells of each row, in the order of ours.
#[rustfmt::skip]
const PRINTED: [&str; 12] = [
    "0.51 / 0.47 | 8 | 8, 5 | 36, 6 | 15, 1 | 26, 15 | 13, 2 | 0.3 / 0.2 / 0.4",
    "1.57 / 1.42 | 10 | 22, 10 | 73, 12 | 36, 5 | 52, 32 | 34, 7 | 0.4 / 0.2 / 0.8",
    "3.44 / 3.34 | 3 | 23, 16 | 95, 4 | 47, 9 | 72, 28 | 45, 10 | 0.6 / 0.4 / 1.6",
    "0.20 / 0.20 | 1 | 0, 0 | 14, 3 | 1, 0 | 14, 3 | 1, 0 | 0.5 / 0.5 / 0.6",
    "0.80 / 0.78 | 2 | 3, 1 | 48, 8 | 6, 0 | 45, 11 | 6, 1 | 0.5 / 0.5 / 0.8",
    "2.00 / 1.97 | 2 | 9, 5 | 74, 9 | 21, 3 | 71, 12 | 19, 4 | 0.7 / 0.6 / 1.5",
    "2.18 / 1.92 | 12 | 35, 16 | 81, 11 | 53, 12 | 40, 51 | 51, 12 | 0.5 / 0.0 / 0.8",
    "7.35 / 6.49 | 12 | 58, 17 | 99, 1 | 73, 20 | 37, 63 | 74, 19 | 1.0 / 0.1 / 2.5",
    "13.3 / 12.7 | 5 | 50, 17 | 100, 0 | 73, 23 | 47, 23 | 74, 21 | 1.2 / 0.3 / 4.7",
    "0.67 / 0.66 | 1 | 2, 1 | 38, 9 | 4, 1 | 37, 8 | 3, 1 | 0.2 / 0.2 / 0.6",
    "2.27 / 2.24 | 1 | 8, 6 | 78, 9 | 17, 4 | 75, 12 | 15, 6 | 0.3 / 0.3 / 1.5",
    "5.26 / 5.23 | 1 | 15, 13 | 93, 5 | 39, 11 | 87, 12 | 36, 12 | 0.6 / 0.4 / 2.6",
];

/// Half the RF distance, the length, the sum of squares and the negative edges, of the trees of NJ
/// and of UNJ and of the true topology, all with least-squares lengths.
fn trial(
    simulator: &mut Simulator,
    shape: Shape,
    leaves: usize,
    sigma: f64,
) -> Result<[[f64; 4]; 3]> {
    let truth = simulator.tree(shape, leaves, Lengths::Uniform { low: 0.0, high: 1.0 })?;
    let matrix = simulator.gascuel_noise(&truth.path_lengths()?, sigma)?;
    let measures = |tree| -> Result<_> {
        let goodness = fit::goodness(&fit::least_squares(&tree, &matrix)?, &matrix)?;
        let wrong = compare::robinson_foulds(&tree, &truth)?.only_first;
        Ok([
            wrong as f64,
            goodness.tree_length,
            goodness.residual_sum_of_squares,
            goodness.negative_edges as f64,
        ])
    };
    Ok([measures(nj(&matrix)?)?, measures(unj(&matrix)?)?, measures(truth.clone())?])
}

pub fn table() -> Result<()> {
    println!(
        "| Tree, σ | | RF: NJ / UNJ | Gain % | RF: UNJ <, > NJ | ME: NJ <, > true | ME: UNJ <, > NJ | \
         LS: NJ <, > true | LS: UNJ <, > NJ | Negative: NJ / UNJ / true |"
    );
    println!("{}|", "|---".repeat(10));
    let trees = [12, 24].into_iter().flat_map(|leaves| {
        [("Chain", Shape::Caterpillar, leaves), ("Eql.", Shape::Balanced, leaves)]
    });
    let mut simulator = Simulator::new(1997);
    for (((name, shape, leaves), sigma), printed) in
        trees.flat_map(|tree| [0.1, 0.3, 0.6].map(|sigma| (tree, sigma))).zip(PRINTED)
    {
        let trials = (0..TREES)
            .map(|_| trial(&mut simulator, shape, leaves, sigma))
            .collect::<Result<Vec<_>>>()?;
        let mean = |tree: usize, measure: usize| {
            trials.iter().map(|trial| trial[tree][measure]).sum::<f64>() / TREES as f64
        };
        let below = |a: usize, b: usize, measure: usize| {
            100.0
                * trials.iter().filter(|trial| trial[a][measure] < trial[b][measure] - 1e-9).count()
                    as f64
                / TREES as f64
        };
        let contests =
            [(1, 0, 0), (0, 2, 1), (1, 0, 1), (0, 2, 2), (1, 0, 2)].map(|(a, b, measure)| {
                format!("{:.0}, {:.0}", below(a, b, measure), below(b, a, measure))
            });
        let (of_nj, of_unj, [a, b, c]) =
            (mean(0, 0), mean(1, 0), [0, 1, 2].map(|tree| mean(tree, 3)));
        let gain = (100.0 * (1.0 - of_unj / of_nj)).round() + 0.0;
        println!(
            "| {name} {leaves}, {sigma} | here | {of_nj:.2} / {of_unj:.2} | {gain} | {} | {a:.1} / {b:.1} / {c:.1} |",
            contests.join(" | ")
        );
        println!("| | paper | {printed} |");
    }
    Ok(())
}
