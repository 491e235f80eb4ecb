//! Ending well when a signal comes or memory runs out: no draft is left, and the user is told.
//!
//! What runs here may neither allocate nor lock, and so calls the system directly.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

/// The library reports larger allocations that fail, and can say what they were for.
const SMALL: usize = 8 << 20;
/// In [`PENDING`]: signals take effect at once.
const NOT_HELD: c_int = -1;

/// The paths of the drafts, which are never freed.
static DRAFTS: [AtomicPtr<c_char>; 4] = [const { AtomicPtr::new(null_mut()) }; 4];
/// While signals are held, the one that has come, or 0.
static PENDING: AtomicI32 = AtomicI32::new(NOT_HELD);
static HAS_LACKED_MEMORY: AtomicBool = AtomicBool::new(false);

/// Call it before any thread starts.
pub fn prepare() {
    handle_signals();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    spare_address_space();
}

/// glibc reserves 64 MB for each thread, and a page for each allocation if it cannot.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn spare_address_space() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live value of the right type.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0
            && limit.rlim_cur != libc::RLIM_INFINITY
        {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

fn handle_signals() {
    use libc::{SIGABRT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
    let handler = on_signal as extern "C" fn(c_int) as libc::sighandler_t;
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGXFSZ, SIGABRT] {
        // SAFETY: the handler uses only atomics and calls that are safe within one.
        unsafe {
            // Under nohup, or in the background, a signal stays ignored.
            if libc::signal(signal, handler) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

/// Has `path` deleted if the process ends before its time.
pub fn delete_on_death(path: &Path) {
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        let path = path.into_raw();
        let _ = DRAFTS
            .iter()
            .any(|slot| slot.compare_exchange(null_mut(), path, SeqCst, SeqCst).is_ok());
    }
}

/// Does `work`, and only then lets a signal end the process.
pub fn uninterrupted<R>(work: impl FnOnce() -> R) -> R {
    PENDING.store(0, SeqCst);
    let result = work();
    match PENDING.swap(NOT_HELD, SeqCst) {
        0 => {}
        signal => on_signal(signal),
    }
    result
}

extern "C" fn on_signal(signal: c_int) {
    if signal == libc::SIGABRT && HAS_LACKED_MEMORY.load(SeqCst) {
        exit_for_lack_of_memory();
    }
    let hold = |pending| (pending != NOT_HELD && signal != libc::SIGABRT).then_some(signal);
    if PENDING.fetch_update(SeqCst, SeqCst, hold).is_err() {
        delete_drafts();
        // SAFETY: both may be called within a handler. The parent learns which signal it was.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

fn delete_drafts() {
    for path in DRAFTS.iter().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: it is a C string that is never freed.
        unsafe { libc::unlink(path) };
    }
}

fn exit_for_lack_of_memory() -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    const MESSAGE: &str = "error: this input needs more memory than can be allocated\n";
    // Other threads run out at the same time.
    while IS_EXITING.swap(true, SeqCst) {
        std::hint::spin_loop();
    }
    delete_drafts();
    // SAFETY: the pointer and the length are those of one string.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1)
    }
}

/// The system's allocator, with exit status 1 in place of an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn checked(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        HAS_LACKED_MEMORY.store(true, SeqCst);
        if size < SMALL {
            exit_for_lack_of_memory();
        }
    }
    memory
}

// SAFETY: every call is passed on to `System` unchanged, and so is its result.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(memory, layout, size) }, size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
