//! Ending properly when the run cannot: on a signal, past the time limit in a step that does not
//! look at the clock, or when the system refuses memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use signal_hook::low_level;

use super::{exit, signals};
use crate::api::Status;
use crate::base::control::Cancel;

/// How long a run gets to stop by itself, cleaning up as it goes.
const GRACE: Duration = Duration::from_secs(3);

static IS_ENDING: AtomicBool = AtomicBool::new(false);
/// Standard output for each way of ending. Written ahead, as there may be no memory left.
static LAST_WORDS: Mutex<Vec<(Status, String)>> = Mutex::new(Vec::new());

/// Sets what an emergency prints. Words for [`Status::Solved`] take the place of all others.
pub fn set_last_words(status: Status, text: String) {
    if let Ok(mut words) = LAST_WORDS.lock() {
        words.retain(|(known, _)| *known != status);
        words.push((status, text));
    }
}

/// Turns signals into a cancellation, and ends the process if the run then fails to.
pub fn supervise(cancel: &Cancel, time_limit: Option<Duration>) {
    signals::turn_into(cancel);
    signals::after_signal(time_limit, || {
        thread::sleep(GRACE);
        let status = if signals::received() == 0 { Status::Timeout } else { Status::Cancelled };
        abandon(status, "stopped\n");
    });
}

/// Called before the result is printed, after which no emergency prints another.
pub fn stand_down() {
    if IS_ENDING.swap(true, SeqCst) {
        loop {
            thread::park();
        }
    }
}

fn abandon(mut status: Status, message: &str) {
    if IS_ENDING.swap(true, SeqCst) {
        return;
    }
    let _ = std::io::stderr().write_all(message.as_bytes());
    if let Ok(words) = LAST_WORDS.try_lock() {
        let for_status = |wanted| words.iter().find(|(known, _)| *known == wanted);
        if let Some((said, text)) = for_status(Status::Solved).or(for_status(status)) {
            status = *said;
            let mut rest = text.as_bytes();
            while let Ok(written @ 1..) = rustix::io::write(rustix::stdio::stdout(), rest) {
                rest = &rest[written..];
            }
        }
    }
    low_level::exit(exit::of_status(status).into());
}

/// The system's allocator, except that running out of memory exits with that code, not an abort.
pub struct Allocator;

fn checked(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        abandon(Status::OutOfMemory, "the system has no more memory\n");
    }
    pointer
}

// SAFETY: every call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}
