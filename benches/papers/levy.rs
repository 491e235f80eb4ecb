//! Table 1 of Levy, Yoshida and Pachter (2006), on a stand-in for their tree T1.

use neighbor_joining::sequence::{LikelihoodWeights, Substitution};
use neighbor_joining::simulate::Simulator;
use neighbor_joining::{Result, Tree, compare, nj, subtree};

const DATA_SETS: usize = 2000;
const ROWS: [(usize, f64, f64, &str); 6] = [
    (500, 0.01, 0.07, "0.69 / 0.76 / 0.82"),
    (500, 0.02, 0.19, "0.53 / 0.58 / 0.73"),
    (500, 0.03, 0.42, "0.11 / 0.12 / 0.23"),
    (1000, 0.01, 0.07, "0.94 / 0.96 / 0.98"),
    (1000, 0.02, 0.19, "0.87 / 0.90 / 0.96"),
    (1000, 0.03, 0.42, "0.33 / 0.35 / 0.52"),
];

pub fn table() -> Result<()> {
    println!("| Sites | a / b | Stand-in, m = 2 / 3 / 4 | Paper, T1 |\n|---|---|---|---|");
    let mut simulator = Simulator::new(2006);
    for (sites, a, b, printed) in ROWS {
        let [p, q, r, s] = [0, 2, 4, 6].map(|leaf| format!("({leaf}:{b},{}:{b}):{a}", leaf + 1));
        let truth: Tree = format!("({p},{q},({r},{s}):{a});").parse()?;
        let mut shares = [0.0; 3];
        for _ in 0..DATA_SETS {
            let alignment = simulator.sequences(&truth, sites, Substitution::Jc69)?;
            for (share, size) in shares.iter_mut().zip(2..) {
                let tree = subtree::join(
                    &LikelihoodWeights::new(&alignment, size, Substitution::Jc69)?,
                    &nj,
                )?;
                *share += f64::from(compare::robinson_foulds(&tree, &truth)?.distance() == 0)
                    / DATA_SETS as f64;
            }
        }
        println!(
            "| {sites} | {a} / {b} | {:.2} / {:.2} / {:.2} | {printed} |",
            shares[0], shares[1], shares[2]
        );
    }
    Ok(())
}
