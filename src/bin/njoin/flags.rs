//! Which flags the user gave, so that none is ignored in silence.

use clap::ArgMatches;
use clap::parser::ValueSource;

use crate::failure::warn;

pub struct Given<'a>(pub &'a ArgMatches);

impl Given<'_> {
    /// Whether the command has `--flag`, and it was given.
    pub fn has(&self, flag: &str) -> bool {
        let id = flag.replace('-', "_");
        self.0.ids().any(|known| *known == id)
            && self.0.value_source(&id) == Some(ValueSource::CommandLine)
    }

    /// Warns of each of `flags` that was given, unless they `matter`. `when` completes "has no
    /// effect".
    pub fn needless_unless(&self, matter: bool, flags: &[&str], when: &str) {
        for flag in flags.iter().filter(|flag| !matter && self.has(flag)) {
            warn(format_args!("--{flag} has no effect {when}"));
        }
    }
}
