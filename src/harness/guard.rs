//! Catching the panics of a component, without their noise.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::failure::Violation;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Turns a panic into a violation.
pub(super) fn guarded<R>(check: impl FnOnce() -> Result<R, Violation>) -> Result<R, Violation> {
    static HOOK: Once = Once::new();
    if !std::thread::panicking() {
        HOOK.call_once(silence_guarded_threads);
    }
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(check));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Violation::new(format!("it panicked: {message}{}", PLACE.take())))
    })
}

/// Other threads, such as those of other tests, keep the hook that they had.
fn silence_guarded_threads() {
    let former = panic::take_hook();
    panic::set_hook(Box::new(move |info| match IS_GUARDED.get() {
        true => PLACE.set(info.location().map_or(String::new(), |place| format!(" (at {place})"))),
        false => former(info),
    }));
}
