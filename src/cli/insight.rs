//! Showing what a run does and did.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;

use super::output::{self, Voice};
use super::progress::{ProgressLine, describe};
use super::results::Results;
use crate::api::{Options, Run, Status};
use crate::base::control::{Control, Progress, Supervision};
use crate::base::error::{Error, Result};
use crate::base::files::write_whole;
use crate::explain::{Explanation, explain};
use crate::pddl::Model;
use crate::report::html::Report;
use crate::report::{explanation, policy};

/// What the report may spend on automata and timeline: at least when the time is up, and at most.
const REPORT_TIME: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(20)];

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct InsightArgs {
    /// If the task is unsolvable, name a minimal set of conjuncts that cannot hold together
    #[arg(long)]
    pub explain: bool,

    /// Write a page that shows the automaton, the plan and the search, whatever the outcome
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Draw the policy: as SVG if the name ends in .svg, else as DOT
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    policy_out: Option<PathBuf>,
}

impl InsightArgs {
    pub fn check(&self, model: &Model) -> Result<()> {
        if self.policy_out.is_some() && !model.is_nondeterministic() {
            return Err(Error::unsupported(
                "`--policy-out` cannot be used without actions that have several outcomes (`oneof`)",
            ));
        }
        Ok(())
    }
}

pub fn watch(voice: Voice, options: &mut Options) -> ProgressLine {
    if voice.quiet {
        return ProgressLine::default();
    }
    let latest = Arc::new(Mutex::new(Progress::default()));
    let shown = latest.clone();
    let line = ProgressLine::start(move || {
        describe(&shown.lock().unwrap_or_else(PoisonError::into_inner))
    });
    if line.is_shown() {
        options.supervision.watcher = Some(Arc::new(move |progress| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = *progress;
        }));
    }
    if voice.verbose {
        options.supervision.narrator = Some(Arc::new(line.printer()));
    }
    line
}

pub fn conclude(
    args: &InsightArgs,
    voice: Voice,
    run: &Run<'_>,
    results: &mut Results,
) -> Result<()> {
    let explanation = args.explain.then(|| explained(voice, run, results)).flatten();
    if let (Some(path), Some(found)) = (&args.policy_out, &results.outcome.policy) {
        let is_svg = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("svg"));
        write_whole(path, &if is_svg { policy::svg } else { policy::dot }(found.controller()))?;
    }
    let Some(path) = &args.report else { return Ok(()) };
    // A run that was stopped still gets its report, so this has limits of its own.
    let [least, most] = REPORT_TIME;
    let left = run.control.time_left().unwrap_or(most).clamp(least, most);
    let time_limit = Some(if run.options.supervision.cancel.is_cancelled() { least } else { left });
    let control = Control::start(Supervision { time_limit, ..Supervision::default() });
    let report = Report {
        run: Run { control: &control, ..*run },
        outcome: &results.outcome,
        explanation: explanation.as_ref(),
        parse_time: results.parse_time,
    };
    write_whole(path, &report.page())
}

fn explained(voice: Voice, run: &Run<'_>, results: &mut Results) -> Option<Explanation> {
    let (status, model) = (results.outcome.status, &run.task.model);
    let explanation = (status == Status::Unsolvable).then(|| {
        let _line = (!voice.quiet).then(|| ProgressLine::start(|| "explaining".into()));
        explain(run, &results.outcome)
    });
    let json = explanation.as_ref().map(|found| explanation::json(found, model));
    results.extras.insert("explanation".into(), json.unwrap_or_default());
    match &explanation {
        // It was asked for, so `--quiet` hides it only if it is in the JSON too.
        Some(found) if !(voice.quiet && voice.json) => {
            output::say(&explanation::text(found, model))
        }
        None if status != Status::Solved && !voice.quiet => {
            output::say("no explanation: the task was not proved unsolvable");
        }
        _ => {}
    }
    explanation
}
