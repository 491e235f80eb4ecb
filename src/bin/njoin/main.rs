//! `njoin`: the library from the command line.

mod check;
mod compare;
mod consensus;
mod draw;
mod failure;
mod fit;
mod input;
mod matrix;
mod output;
mod progress;
mod sequences;
mod sink;
mod tree;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Failure;

/// Phylogenetic trees from distances.
///
/// Results go to standard output, notes and progress to standard error. The exit status is 0, 1 for
/// bad input, or 2 for bad usage.
#[derive(Parser)]
#[command(name = "njoin", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// The number of threads; it never changes the result [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Build a tree from a distance matrix or an alignment
    Tree(Box<tree::Args>),
    /// Write a matrix, the distances of an alignment, or the path lengths of a tree
    Matrix(matrix::Args),
    /// Fit edge lengths to a given tree, and report the fit on standard error
    Fit(fit::Args),
    /// Measure the distance between trees
    Compare(compare::Args),
    /// Summarise many trees in one
    Consensus(consensus::Args),
    /// Report how tree-like and how clock-like a matrix is
    Check(check::Args),
    /// Draw a tree as text, or as SVG with -o FILE.svg
    Draw(draw::Args),
}

fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Tree(args) => tree::run(args),
        Command::Matrix(args) => matrix::run(args),
        Command::Check(args) => check::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Consensus(args) => consensus::run(args),
        Command::Draw(args) => draw::run(args),
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let threads = cli.threads.map_or(0, |threads| threads.get().min(1024));
    let outcome = match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(|| run(&cli.command)),
        Err(error) => Err(Failure::Input(format!("cannot start threads: {error}"))),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
