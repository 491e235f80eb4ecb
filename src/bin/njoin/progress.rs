//! The progress bar and the timings.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use neighbor_joining::Progress;

use crate::failure::tell;

/// A watcher that draws a bar while it lives, if standard error is a terminal.
pub fn bar(task: &'static str) -> impl FnMut(Progress) -> ControlFlow<()> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos}/{human_len} {elapsed}");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    move |progress| {
        if let Some(total) = progress.total.filter(|&total| bar.length() != Some(total)) {
            bar.set_length(total);
        }
        bar.set_position(progress.done);
        ControlFlow::Continue(())
    }
}

/// The time spent in each phase, over all data sets.
#[derive(Default)]
pub struct Timings {
    pub read: Duration,
    pub build: Duration,
    pub write: Duration,
}

impl Timings {
    pub fn print(&self) {
        for (phase, time) in [("read", self.read), ("build", self.build), ("write", self.write)] {
            tell(format_args!("{phase}: {:.6}", time.as_secs_f64()));
        }
    }
}

/// Does `work`, and adds the time that it took to `total`.
pub fn timed<R>(total: &mut Duration, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
