//! Progress on a terminal, and the timings.

use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use neighbor_joining::Progress;

/// A task is shown once it has taken this long.
const DELAY: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);

static DISPLAY: Mutex<Display> = Mutex::new(Display { tasks: Vec::new(), bar: None });

struct Display {
    /// Each is a part of those before it.
    tasks: Vec<(&'static str, Instant, Arc<Count>)>,
    bar: Option<ProgressBar>,
}

/// How much of something is done. A total of 0 is not known.
#[derive(Default)]
pub struct Count {
    pub done: AtomicU64,
    pub total: AtomicU64,
}

/// Work that is shown for as long as this lives.
pub struct Task {
    count: Arc<Count>,
    is_shown: bool,
}

fn display() -> MutexGuard<'static, Display> {
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the tasks from now on, if standard error is a terminal.
pub fn start() {
    let refresh = || loop {
        std::thread::sleep(REFRESH);
        display().draw();
    };
    if std::io::stderr().is_terminal() {
        // The work goes on without it.
        let _ = std::thread::Builder::new().spawn(refresh);
    }
}

/// Keeps the bar out of the way of `write`.
pub fn suspend<R>(write: impl FnOnce() -> R) -> R {
    let mut display = display();
    display.clear();
    write()
}

impl Display {
    fn draw(&mut self) {
        let Some((name, start, count)) = self.tasks.iter().rfind(|task| task.1.elapsed() >= DELAY)
        else {
            return;
        };
        let total = count.total.load(Relaxed);
        let template = if total > 0 { "{msg} {wide_bar} {percent}%" } else { "{msg} {spinner}" };
        let bar = self.bar.get_or_insert_with(ProgressBar::no_length);
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()),
        );
        bar.update(|state| {
            state.set_len(total);
            state.set_pos(count.done.load(Relaxed));
        });
        bar.set_message(format!("{name} ({:#})", HumanDuration(start.elapsed())));
    }

    fn clear(&mut self) {
        self.bar.take().inspect(ProgressBar::finish_and_clear);
    }
}

impl Task {
    pub fn new(name: &'static str) -> Self {
        Self::counted(name, Arc::default())
    }

    pub fn counted(name: &'static str, count: Arc<Count>) -> Self {
        display().tasks.push((name, Instant::now(), count.clone()));
        Self { count, is_shown: true }
    }

    /// One of many that run side by side, and are shown as a whole.
    pub fn hidden() -> Self {
        Self { count: Arc::default(), is_shown: false }
    }

    pub fn of(self, total: u64) -> Self {
        self.count.total.store(total, Relaxed);
        self
    }

    pub fn advance(&self, steps: u64) {
        if self.is_shown {
            self.count.done.fetch_add(steps, Relaxed);
        }
    }

    pub fn watcher(self) -> impl FnMut(Progress) -> ControlFlow<()> {
        move |progress| {
            // A closure that named only a field would drop the rest at once.
            let task = &self;
            task.count.total.store(progress.total.unwrap_or(0), Relaxed);
            task.count.done.store(progress.done, Relaxed);
            ControlFlow::Continue(())
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if self.is_shown {
            let mut display = display();
            let place = display.tasks.iter().rposition(|task| Arc::ptr_eq(&task.2, &self.count));
            if place.is_some_and(|place| display.tasks.remove(place).1.elapsed() >= DELAY) {
                display.clear();
            }
        }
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
    pub fn lines(&self) -> [String; 3] {
        [("read", self.read), ("build", self.build), ("write", self.write)]
            .map(|(phase, time)| format!("{phase}: {:.6}", time.as_secs_f64()))
    }
}

/// Does `work`, and adds the time that it took to `total`.
pub fn timed<R>(total: &mut Duration, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
