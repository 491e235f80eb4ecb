//! `njoin`, run as its users run it.

mod files;
mod others;
mod tree;

use std::io::Write;
use std::process::{Command, Stdio};

const BIRDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/birds.phy");
const FOUR: &str = "4\na\nb 3\nc 8 9\nd 9 10 9\n";
const ALIGNMENT: &str = ">a\nAAAAAAAAAACCCCCCCCCCGGGGGGGGGG\n>b\nAAAAAAAAAACCCCCCCCCCGGGGGGGGGT\n>c\nTTTTAAAAAACCCCCCCCCCGGGGGGGGGG\n\
    >d\nTTTTAAAAAAGGGCCCCCCCGGGGGGGGCG\n>e\nTTTTAAAAAAGGGCCCCCCCGGGGGGGAGG\n";

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

/// A folder in which commands run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(BIRDS, folder.path().join("birds.phy")).unwrap();
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_njoin"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that refuses its arguments does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// The output of a run that must succeed.
    #[track_caller]
    fn out(&self, arguments: &str, input: impl AsRef<[u8]>) -> String {
        let run = self.run(arguments, input);
        assert_eq!(run.status, Some(0), "{arguments}: {run:?}");
        run.out
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, input: &str, status: i32, words: &str) {
        let run = self.run(arguments, input);
        assert!(
            run.status == Some(status) && run.err.contains(words) && run.out.is_empty(),
            "{arguments}: {run:?}"
        );
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}
