//! Tests on other people's files and on the answers of R's ape and phangorn.
//!
//! These are not in the repository. `NJ_SHARED` names their folder, and `--ignored` runs the tests.

mod expected;
mod files;

use std::path::PathBuf;

use neighbor_joining::{Tree, io};

fn bytes(name: &str) -> Vec<u8> {
    let folder = PathBuf::from(
        std::env::var_os("NJ_SHARED").expect("NJ_SHARED names the folder of shared data"),
    );
    std::fs::read(folder.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn trees(name: &str) -> Vec<Tree> {
    io::read_trees(&bytes(name)[..]).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The cells of a tab-separated file, without its header.
fn table(name: &str) -> Vec<Vec<String>> {
    let text = String::from_utf8(bytes(name)).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}
