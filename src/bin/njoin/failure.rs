//! Why the command stops, and what it tells the user.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use neighbor_joining::Error;
use neighbor_joining::io::ReadCause;

use crate::progress;

pub enum Failure {
    Input {
        place: String,
        error: Box<Error>,
        hint: Option<String>,
    },
    Usage(String),
    /// Whoever was reading our output has what they wanted.
    ClosedPipe,
}

impl Failure {
    pub fn at(place: impl Display, error: impl Into<Error>) -> Self {
        match error.into() {
            Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            error => Self::Input { place: place.to_string(), error: Box::new(error), hint: None },
        }
    }

    /// Bad input that the command itself has found.
    pub fn because(place: impl Display, reason: impl Display) -> Self {
        Self::at(place, Error::custom(reason.to_string()))
    }

    /// Fails as bad usage unless `valid`.
    pub fn unless(valid: bool, message: &str) -> Result<(), Self> {
        if valid { Ok(()) } else { Err(Self::Usage(message.to_owned())) }
    }

    /// Adds the advice that `advise` has for the cause, unless there is some already. Only who
    /// knows the options in force can tell which would help.
    pub fn hinted<S: Into<String>>(mut self, advise: impl FnOnce(&Error) -> Option<S>) -> Self {
        if let Self::Input { error, hint: hint @ None, .. } = &mut self {
            let cause = match &**error {
                Error::Read(read) => match &read.cause {
                    ReadCause::Invalid(cause) => cause,
                    _ => error,
                },
                other => other,
            };
            *hint = advise(cause).map(Into::into);
        }
        self
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Input { place, error, hint: None } => (format!("{place}: {error}"), 1),
            Self::Input { place, error, hint: Some(hint) } => {
                (format!("{place}: {error}\nhint: {hint}"), 1)
            }
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        tell(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn tell(line: impl Display) {
    let _ = progress::suspend(|| writeln!(io::stderr(), "{line}"));
}

/// Says what was done with the data.
pub fn note(text: impl Display) {
    tell(format_args!("note: {text}"));
}

/// Says why the result may not be what the user meant.
pub fn warn(text: impl Display) {
    tell(format_args!("warning: {text}"));
}
