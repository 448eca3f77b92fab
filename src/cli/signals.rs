//! Signals, and the end of the parent process, as a cancellation.

use std::io::IsTerminal;
use std::os::unix::process::parent_id;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::base::control::Cancel;

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The signal that asked the process to end, or zero.
pub fn received() -> u8 {
    SIGNAL.load(SeqCst) as u8
}

pub fn turn_into(cancel: &Cancel) {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // `nohup` asks for the signal to be ignored. Without a handler, the default still stops us.
        if signal != SIGHUP || std::io::stderr().is_terminal() {
            let _ = flag::register_usize(signal, SIGNAL.clone(), signal as usize);
            let _ = flag::register(signal, cancel.0.clone());
        }
    }
}

/// Calls `then` on a thread of its own, once a signal has come or `time_limit` has passed.
pub fn after_signal(time_limit: Option<Duration>, then: impl FnOnce() + Send + 'static) {
    // Set by the Python package, whose interpreter may be killed before it can send a signal.
    let parent = std::env::var_os("TIDE_ORCHESTRATE_END_WITH_PARENT").map(|_| parent_id());
    let started = Instant::now();
    let watch = move || {
        while received() == 0 && time_limit.is_none_or(|limit| started.elapsed() < limit) {
            thread::sleep(Duration::from_millis(100));
            if parent.is_some_and(|id| id != parent_id()) {
                let _ = low_level::raise(SIGTERM);
            }
        }
        then();
    };
    let _ = thread::Builder::new().stack_size(64 << 10).spawn(watch);
}
