//! The main command: plan, and print the result.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::args::PlanArgs;
use super::input::Input;
use super::{emergency, exit, insight, output};
use crate::api::{Options, Outcome, Plan, Run, Status};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::files::write_whole;
use crate::report::json;

/// Everything that there is to tell about a run.
#[derive(Default)]
pub struct Results {
    pub outcome: Outcome,
    pub parse_time: Duration,
    pub warnings: Vec<Error>,
    /// Further fields of the JSON result.
    pub extras: serde_json::Map<String, serde_json::Value>,
}

impl Results {
    fn standard_output(&self, as_json: bool, error: Option<&Error>) -> String {
        if !as_json {
            return self.outcome.plan.as_ref().map(Plan::to_string).unwrap_or_default();
        }
        let mut value = json::result(&self.outcome, self.parse_time, error, &self.warnings);
        self.extras.iter().for_each(|(key, extra)| value[key] = extra.clone());
        format!("{value}\n")
    }
}

pub fn run(args: &PlanArgs) -> Result<u8> {
    let mut results = Results::default();
    // Even after a panic, `--json` gets its one object, and a script a documented exit code.
    let guarded = panic::catch_unwind(AssertUnwindSafe(|| solve(args, &mut results)));
    let error = guarded.unwrap_or_else(|_| Err(Error::internal("the program panicked"))).err();
    emergency::stand_down();
    output::print(&results.standard_output(args.output.json, error.as_ref()))?;
    error.map_or(Ok(exit::of_status(results.outcome.status)), Err)
}

fn solve(args: &PlanArgs, results: &mut Results) -> Result<()> {
    let mut options = args.options();
    prepare_for_emergencies(args, &mut options);
    let progress = insight::watch(&args.output, &mut options);
    let (control, started) = (Control::start(options.supervision.clone()), Instant::now());
    let [domain, problem] =
        [&args.domain, &args.problem].map(|path| path.as_deref().unwrap_or(Path::new("")));
    let input = args.goal.load(domain, problem)?;
    (results.parse_time, results.warnings) = (started.elapsed(), input.warnings.clone());
    results.warnings.iter().filter(|_| !args.output.quiet).for_each(output::warning);

    let Input { task, goal, .. } = &input;
    let run = Run { task, start: &task.model.init, goal, options: &options, control: &control };
    run.execute(&mut results.outcome)?;
    drop(progress);
    emergency::set_last_words(
        results.outcome.status,
        results.standard_output(args.output.json, None),
    );
    if let (Some(path), Some(plan)) = (&args.output.plan_file, &results.outcome.plan) {
        write_whole(path, &plan.to_string())?;
    }
    if !args.output.quiet {
        summarize(&results.outcome, started.elapsed());
    }
    insight::conclude(args, &run, results)?;
    // Freeing a large task takes longer than leaving it to the system.
    std::mem::forget(input);
    Ok(())
}

fn prepare_for_emergencies(args: &PlanArgs, options: &mut Options) {
    let (as_json, plan_file) = (args.output.json, args.output.plan_file.clone());
    let prepare = move |status, plan| {
        let results = Results {
            outcome: Outcome { status, plan, ..Outcome::default() },
            ..Results::default()
        };
        emergency::set_last_words(status, results.standard_output(as_json, None));
    };
    [Status::Timeout, Status::OutOfMemory, Status::Cancelled]
        .into_iter()
        .for_each(|status| prepare(status, None));
    options.on_plan = Some(Arc::new(move |plan: &Plan| {
        prepare(Status::Solved, Some(plan.clone()));
        plan_file.as_ref().map_or(Ok(()), |path| write_whole(path, &plan.to_string()))
    }));
    emergency::supervise(&options.supervision.cancel, options.supervision.time_limit);
}

fn summarize(outcome: &Outcome, elapsed: Duration) {
    let what = match (&outcome.plan, outcome.status) {
        (Some(plan), _) => {
            let (steps, proof) =
                (plan.steps().len(), if plan.is_optimal() { ", optimal" } else { "" });
            format!("solved: {steps} step{}, validated{proof}", if steps == 1 { "" } else { "s" })
        }
        (_, Status::Unsolvable) => {
            "unsolvable: it is proved that no plan satisfies the goal".into()
        }
        (_, Status::Timeout) => "no plan found within the time limit".into(),
        (_, Status::OutOfMemory) => "no plan found within the memory limit".into(),
        (_, Status::Cancelled) => "interrupted before a plan was found".into(),
        _ => "no plan found, and no proof that there is none".into(),
    };
    output::say(&format!("{what} ({elapsed:.1?})"));
    outcome.blame.iter().for_each(output::note);
}
