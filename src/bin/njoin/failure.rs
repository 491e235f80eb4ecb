//! Why the command stops, and what it tells the user.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use neighbor_joining::Error;
use neighbor_joining::io::ReadCause;

pub enum Failure {
    Input(String),
    Usage(String),
    /// Whoever was reading our output has what they wanted.
    ClosedPipe,
}

impl Failure {
    /// The failure for an `error` about `place`, with the option that would help.
    pub fn at(place: impl Display, error: impl Into<Error>) -> Self {
        match error.into() {
            Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            error => Self::Input(match hint(&error) {
                Some(hint) => format!("{place}: {error}\nhint: {hint}"),
                None => format!("{place}: {error}"),
            }),
        }
    }

    /// Fails as bad usage unless `valid`.
    pub fn unless(valid: bool, message: &str) -> Result<(), Self> {
        if valid { Ok(()) } else { Err(Self::Usage(message.to_owned())) }
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Input(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        tell(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

fn hint(error: &Error) -> Option<&'static str> {
    match error {
        Error::Read(error) => match &error.cause {
            ReadCause::Negative { .. } => Some("--allow-negative accepts negative distances"),
            ReadCause::Similarities { .. } => Some("--percent-identity turns them into distances"),
            ReadCause::Invalid(error) => hint(error),
            _ => None,
        },
        Error::Asymmetric { .. } => Some("--symmetrize takes the mean of the two directions"),
        Error::Missing { .. } => {
            Some("--allow-missing works with the distances that are known, where the method can")
        }
        Error::UndefinedDistance { .. } => {
            Some("--cap D gives such pairs the distance D; --allow-missing leaves them out")
        }
        Error::OutOfMemory { .. } => Some("njoin tree --precision f32 needs half as much"),
        _ => None,
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
