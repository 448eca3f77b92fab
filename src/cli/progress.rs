//! The progress line. It has a thread of its own, as parsing and external planners report nothing.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::base::control::{Phase, Progress};
use crate::report::text::counted;

/// Shorter runs show nothing.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

/// Clears the line when dropped.
#[derive(Default)]
pub struct ProgressLine {
    running: Option<(ProgressBar, Sender<()>, JoinHandle<()>)>,
}

impl ProgressLine {
    /// Keeps showing `status`, if standard error is a terminal that can redraw a line.
    pub fn start(status: impl Fn() -> String + Send + 'static) -> Self {
        if !io::stderr().is_terminal()
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb")
        {
            return Self::default();
        }
        let style = ProgressStyle::with_template("{wide_msg}");
        let bar =
            ProgressBar::hidden().with_style(style.unwrap_or(ProgressStyle::default_spinner()));
        let ((stop, stopped), line, started) = (mpsc::channel(), bar.clone(), Instant::now());
        let draw = move || {
            let mut pause = DELAY;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if std::mem::replace(&mut pause, REFRESH) == DELAY {
                    line.set_draw_target(ProgressDrawTarget::stderr());
                }
                line.set_message(format!("{:.1}s {}", started.elapsed().as_secs_f64(), status()));
            }
            line.finish_and_clear();
        };
        Self { running: thread::Builder::new().spawn(draw).ok().map(|thread| (bar, stop, thread)) }
    }

    /// Prints lines above this one.
    pub fn printer(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let bar = self.running.as_ref().map(|running| running.0.clone());
        move |line| match &bar {
            Some(bar) => bar.suspend(|| super::output::say(line)),
            None => super::output::say(line),
        }
    }

    pub fn is_shown(&self) -> bool {
        self.running.is_some()
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((_, stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

pub fn describe(progress: &Progress) -> String {
    let Progress { phase, conjuncts_done, conjuncts, states, backtracks } = *progress;
    let activity = match phase {
        Phase::Parse => return "reading".into(),
        Phase::Ground => return "grounding".into(),
        Phase::Automaton => return "translating the goal".into(),
        Phase::Traces => "following traces",
        Phase::Product => "searching the product",
        Phase::Improve => {
            return format!("improving the plan: {}", counted(states as usize, "state"));
        }
    };
    let (states, backtracks) =
        (counted(states as usize, "state"), counted(backtracks as usize, "backtrack"));
    format!("{activity}: {conjuncts_done}/{conjuncts} conjuncts, {states}, {backtracks}")
}
