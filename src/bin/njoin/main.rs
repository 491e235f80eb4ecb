//! `njoin`: the library from the command line.

mod failure;
mod input;
mod output;
mod progress;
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
    Tree(tree::Args),
}

fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Tree(args) => tree::run(args),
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
