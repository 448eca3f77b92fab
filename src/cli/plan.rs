//! The main command: plan, and print the result.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use clap::Args;

use super::insight::{self, InsightArgs};
use super::mission::MissionArgs;
use super::options::{self, EffortArgs, KindArgs, SearchArgs};
use super::output::{self, Voice};
use super::results::Results;
use super::{crash, emergency, exit};
use crate::api::{Options, Outcome, Past, Plan, Run, Status};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::files::write_whole;
use crate::mission::History;

#[derive(Args)]
pub struct PlanArgs {
    /// The PDDL domain file
    #[arg(required = true)]
    domain: Option<PathBuf>,

    /// The PDDL problem file
    #[arg(required = true)]
    problem: Option<PathBuf>,

    #[command(flatten)]
    mission: MissionArgs,

    #[command(flatten)]
    kind: KindArgs,

    #[command(flatten)]
    effort: EffortArgs,

    /// Also write the plan or policy to this file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plan_file: Option<PathBuf>,

    #[command(flatten)]
    voice: Voice,

    #[command(flatten)]
    insight: InsightArgs,

    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: &PlanArgs) -> Result<u8> {
    let options = options::options(&args.kind, &args.effort, &args.search, args.voice.quiet);
    let mut results = Results::default();
    let error = crash::guarded(|| solve(args, options, &mut results)).err();
    emergency::stand_down();
    output::print(&results.standard_output(args.voice.json, error.as_ref()))?;
    error.map_or(Ok(exit::of_status(results.outcome.status)), Err)
}

fn solve(args: &PlanArgs, mut options: Options, results: &mut Results) -> Result<()> {
    let voice = args.voice;
    prepare_for_emergencies(voice, args.plan_file.clone(), &mut options);
    let progress = insight::watch(voice, &mut options);
    let (control, started) = (Control::start(options.supervision.clone()), Instant::now());
    let [domain, problem] =
        [&args.domain, &args.problem].map(|path| path.as_deref().unwrap_or(Path::new("")));
    let (input, mut warnings) = args.mission.goal(domain, problem)?;
    let (task, goal) = (&input.task, &input.goal);
    args.insight.check(&task.model)?;
    let read = || args.mission.history(&input, &mut warnings);
    let history = args.mission.has_history().then(read).transpose()?;
    history.iter().try_for_each(History::check_known)?;
    (results.parse_time, results.warnings) = (started.elapsed(), warnings);
    results.warnings.iter().filter(|_| !voice.quiet).for_each(output::warning);

    let chronicle = history.as_ref().map(History::chronicle);
    let now = chronicle.map(|own| own.snapshot(&task.model));
    let past = chronicle.map(|chronicle| Past { chronicle, watch: None, earlier: None });
    let start = now.as_ref().unwrap_or(&task.model.init);
    let run = Run { task, start, past, goal, options: &options, control: &control };
    run.execute(&mut results.outcome)?;
    drop(progress);
    emergency::set_last_words(results.outcome.status, results.standard_output(voice.json, None));
    if let (Some(path), Some(text)) = (&args.plan_file, results.file()) {
        write_whole(path, &text)?;
    }
    if !voice.quiet {
        results.summarize(&run, started.elapsed(), args.insight.explain);
    }
    insight::conclude(&args.insight, voice, &run, results)?;
    // Freeing a large task takes longer than leaving it to the system.
    std::mem::forget(input);
    Ok(())
}

fn prepare_for_emergencies(voice: Voice, plan_file: Option<PathBuf>, options: &mut Options) {
    let prepare = move |status, plan| {
        let results = Results {
            outcome: Outcome { status, plan, ..Outcome::default() },
            ..Results::default()
        };
        emergency::set_last_words(status, results.standard_output(voice.json, None));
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
