//! The flags that become a run's [`Options`].

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::external::ExternalArgs;
use super::units;
use crate::api::{DEVIATION_THRESHOLD, Options};
use crate::tide::{Quality, Settings, Strategy};

#[derive(Args)]
#[command(next_help_heading = "Kind of answer")]
pub struct KindArgs {
    /// A prefix and a loop that repeats for ever; the goal is LTL on the infinite trace
    #[arg(long)]
    forever: bool,

    /// Where actions can fail, a policy in which no execution can loop
    #[arg(long)]
    strong: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Quality and limits")]
pub struct EffortArgs {
    /// Return a plan with the best metric; this searches the product, whatever the strategy
    #[arg(long, conflicts_with = "anytime")]
    optimal: bool,

    /// Keep improving the plan until the time limit, Ctrl-C or a proof that it is the best
    #[arg(long)]
    anytime: bool,

    /// Return the first plan as it was found, without the pass that shortens it
    #[arg(long, conflicts_with = "anytime", hide_short_help = true)]
    no_shorten: bool,

    /// Wall-clock limit, such as 30s or 5m; a bare number is seconds
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,

    /// Memory limit, planners included, such as 4G; a bare number is megabytes
    #[arg(long, value_name = "SIZE", value_parser = units::bytes)]
    memory_limit: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrategyArg {
    /// Traces first, made complete by the product search
    Auto,
    /// The trace-guided loop alone
    Traces,
    /// One search of domain and automaton together
    Product,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// native, astar, bfs, a planner that `planners` lists such as fd-lama, or a planner description
    #[arg(long, value_name = "NAME", default_value = "native")]
    planner: String,

    /// How to look for a plan
    #[arg(long, value_enum, default_value = "auto", hide_short_help = true)]
    strategy: StrategyArg,

    /// Traces to try side by side, with the product search and the prover; with 1, the same input always gives the same plan
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: u16,

    #[command(flatten)]
    external: ExternalArgs,

    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Trace selection (the paper's ablations and constants)")]
struct MethodArgs {
    /// Solve a trace's prefix again after backtracking
    #[arg(long, hide_short_help = true)]
    no_cache: bool,

    /// Leave edge costs as they are after a success or a failure
    #[arg(long, hide_short_help = true)]
    no_feedback: bool,

    /// Give every edge the same cost, and take the shortest trace first
    #[arg(long, hide_short_help = true)]
    no_trace_heuristic: bool,

    /// Cost of an edge that has been realized
    #[arg(long, value_name = "N", default_value_t = Settings::default().success_cost, hide_short_help = true)]
    success_cost: u32,

    /// Cost of an edge that has failed
    #[arg(long, value_name = "N", default_value_t = Settings::default().failure_cost, hide_short_help = true)]
    failure_cost: u32,

    /// Penalty for each return to an automaton state
    #[arg(long, value_name = "N", default_value_t = Settings::default().cycle_cost, hide_short_help = true)]
    cycle_cost: u32,

    /// How much longer than the best trace hill climbing looks
    #[arg(long, value_name = "N", default_value_t = Settings::default().length_threshold, hide_short_help = true)]
    length_threshold: u32,

    /// Unintended transitions after which `bfs` suspends a trace
    #[arg(long, value_name = "N", default_value_t = DEVIATION_THRESHOLD, hide_short_help = true)]
    deviation_threshold: u64,
}

impl KindArgs {
    pub fn options(&self) -> Options {
        Options { forever: self.forever, strong: self.strong, ..Options::new() }
    }
}

pub fn options(kind: &KindArgs, effort: &EffortArgs, search: &SearchArgs, quiet: bool) -> Options {
    let (mut options, method) = (kind.options().planner_named(&search.planner), &search.method);
    options.settings = Settings {
        strategy: match search.strategy {
            StrategyArg::Auto => Strategy::Auto,
            StrategyArg::Traces => Strategy::Traces,
            StrategyArg::Product => Strategy::Product,
        },
        quality: match effort {
            EffortArgs { optimal: true, .. } => Quality::Optimal,
            EffortArgs { anytime: true, .. } => Quality::Anytime,
            EffortArgs { no_shorten: true, .. } => Quality::First,
            _ => Quality::Shortened,
        },
        jobs: search.jobs.into(),
        cache: !method.no_cache,
        feedback: !method.no_feedback,
        trace_heuristic: !method.no_trace_heuristic,
        success_cost: method.success_cost,
        failure_cost: method.failure_cost,
        cycle_cost: method.cycle_cost,
        length_threshold: method.length_threshold,
        ..Settings::default()
    };
    options.deviation_threshold = method.deviation_threshold;
    (options.supervision.time_limit, options.supervision.memory_limit) =
        (effort.time_limit, effort.memory_limit);
    options.external = search.external.setup(quiet);
    options
}
