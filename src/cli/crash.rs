//! Reports of the program's own faults: panics and internal errors.
//!
//! `color-eyre` is set up only when there is something to report, so a good run never pays for it.

use std::panic::{self, AssertUnwindSafe};

use color_eyre::config::{HookBuilder, Theme};
use color_eyre::eyre::Report;
use color_eyre::{Section, SectionExt};

use super::output;
use crate::base::error::{Error, Result};

const PANICKED: &str = "the program panicked";
const PLEA: &str = concat!(
    "this is a fault in tide-orchestrate ",
    env!("CARGO_PKG_VERSION"),
    "; please report it, with the command and its input files"
);

fn hooks() -> HookBuilder {
    let theme = if output::has_colour() { Theme::dark() } else { Theme::new() };
    HookBuilder::default().theme(theme).panic_section(PLEA)
}

pub fn report_panics() {
    panic::set_hook(Box::new(|info| {
        if let Ok((hook, _)) = hooks().try_into_hooks() {
            output::say(&hook.panic_report(info).to_string());
        }
    }));
}

/// Even after a panic, `--json` gets its object, and a script a documented exit code.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::internal(PANICKED)))
}

/// The report of an internal error. `None` for a panic, which was reported where it happened.
pub fn report(error: &Error, command: &str) -> Option<String> {
    if error.message() == PANICKED {
        return None;
    }
    // The backtrace that matters is the error's own, not that of this place.
    let only_ours =
        hooks().display_env_section(false).add_frame_filter(Box::new(|all| all.clear()));
    let _ = only_ours.try_into_hooks().map(|(_, hook)| hook.install());
    let report = Report::msg(error.message().to_owned())
        .wrap_err(format!("an internal fault ended `{command}`"))
        .note(PLEA);
    let report = match error.backtrace() {
        Some(backtrace) => report.section(backtrace.to_string().header("Where it arose:")),
        None => report.suggestion("run again with RUST_BACKTRACE=1 for a backtrace"),
    };
    Some(format!("error:{report:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn an_internal_fault_is_reported_with_cause_version_and_backtrace() {
        let error = Error::internal("the plan fails validation");
        let text = report(&error, "tide-orchestrate d p").unwrap();
        let trace = if error.backtrace().is_some() { "Where it arose" } else { "RUST_BACKTRACE=1" };
        let cause = "the plan fails validation";
        for part in ["`tide-orchestrate d p`", cause, env!("CARGO_PKG_VERSION"), trace] {
            assert!(text.contains(part), "`{part}` is not in:\n{text}");
        }
    }

    #[test]
    fn a_panic_becomes_an_internal_error_that_is_not_reported_twice() {
        let error = guarded::<()>(|| panic::resume_unwind(Box::new(()))).unwrap_err();
        assert_eq!((error.kind(), report(&error, "")), (ErrorKind::Internal, None));
    }
}
