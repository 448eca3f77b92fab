//! The flags. Help, shell completions and the manual page are all made from these definitions.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::input::GoalArgs;
use super::{automaton, external, insight, units, validate};
use crate::api::{DEVIATION_THRESHOLD, Options};
use crate::tide::{Quality, Settings, Strategy};

pub const NAME: &str = "tide-orchestrate";

const EXAMPLES: &str = "\
Examples:
  tide-orchestrate domain.pddl problem.pddl
  tide-orchestrate domain.pddl problem.pddl --goal 'F(at_lab & F at_depot) & G !at_pit'
  tide-orchestrate domain.pddl problem.pddl --planner fd-lama --time-limit 60s --json
  tide-orchestrate domain.pddl problem.pddl --explain --report report.html
  tide-orchestrate validate domain.pddl problem.pddl plan.txt
  tide-orchestrate automaton --goal 'a U b' --format svg

Exit codes:
   0  a plan                  22  out of memory    31  bad input
  11  proved unsolvable       23  out of time      32  the planner is missing or failed
  12  no plan and no proof     2  bad usage        34  unsupported feature";

/// Plans for PDDL tasks whose goal is temporal: LTLf, pure-past LTL or PDDL3 constraints.
///
/// The plan goes to standard output, after it has been validated; all else goes to standard error.
#[derive(Parser)]
#[command(name = NAME, version, after_help = EXAMPLES, max_term_width = 100)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    args_override_self = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub plan: PlanArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check any planner's plan against the temporal goal (exit 0 valid, 1 invalid)
    Validate(validate::ValidateArgs),
    /// Show the goal's automaton
    Automaton(automaton::AutomatonArgs),
    /// Write the task as one classical PDDL task, with the automata as monitors
    Compile(external::CompileArgs),
    /// List the planners that are installed, or install one
    Planners(external::PlannersArgs),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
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
pub struct PlanArgs {
    /// The PDDL domain file
    #[arg(required = true)]
    pub domain: Option<PathBuf>,

    /// The PDDL problem file
    #[arg(required = true)]
    pub problem: Option<PathBuf>,

    #[command(flatten)]
    pub goal: GoalArgs,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    pub output: OutputArgs,

    #[command(flatten)]
    pub insight: insight::InsightArgs,

    #[command(flatten)]
    external: external::ExternalArgs,

    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
struct SearchArgs {
    /// native, astar, bfs, fd-lama, fd-lama-sas, fd-lama-anytime, symk, or a planner description
    #[arg(long, value_name = "NAME", default_value = "native")]
    planner: String,

    /// How to look for a plan
    #[arg(long, value_enum, default_value = "auto")]
    strategy: StrategyArg,

    /// Plan a prefix and a loop that repeats for ever; the goal is LTL on the infinite trace
    #[arg(long)]
    forever: bool,
    /// Where actions can fail, ask for a policy in which no execution can loop
    #[arg(long)]
    strong: bool,
    /// Return a cheapest plan; this searches the product, whatever the strategy
    #[arg(long, conflicts_with = "anytime")]
    optimal: bool,

    /// Keep improving the plan until the time limit, Ctrl-C or a proof that it is cheapest
    #[arg(long)]
    anytime: bool,

    /// Return the first plan as it was found, without the pass that shortens it
    #[arg(long, conflicts_with = "anytime")]
    no_shorten: bool,

    /// Wall-clock limit for the whole run, such as 30s or 5m; a bare number is seconds
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,

    /// Memory limit, planners included, such as 4G; a bare number is megabytes
    #[arg(long, value_name = "SIZE", value_parser = units::bytes)]
    memory_limit: Option<u64>,

    /// Traces to try side by side; with 1, the same input always gives the same plan
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: u16,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Also write the plan to this file
    #[arg(long, value_name = "FILE")]
    pub plan_file: Option<PathBuf>,

    /// Print one JSON object instead of the plan, whatever the outcome
    #[arg(long)]
    pub json: bool,

    /// Tell the story of the search: traces, subproblems and outcomes
    #[arg(long, short, conflicts_with = "quiet")]
    pub verbose: bool,

    /// Print nothing to standard error but errors
    #[arg(long, short)]
    pub quiet: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Trace selection (the paper's ablations and constants)")]
struct MethodArgs {
    /// Solve a trace's prefix again after backtracking
    #[arg(long)]
    no_cache: bool,

    /// Leave edge costs as they are after a success or a failure
    #[arg(long)]
    no_feedback: bool,

    /// Give every edge the same cost, and take the shortest trace first
    #[arg(long)]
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

impl PlanArgs {
    pub fn options(&self) -> Options {
        let Self { search, method, .. } = self;
        let mut options = Options::new().planner_named(&search.planner);
        options.settings = Settings {
            strategy: match search.strategy {
                StrategyArg::Auto => Strategy::Auto,
                StrategyArg::Traces => Strategy::Traces,
                StrategyArg::Product => Strategy::Product,
            },
            quality: match search {
                SearchArgs { optimal: true, .. } => Quality::Optimal,
                SearchArgs { anytime: true, .. } => Quality::Anytime,
                SearchArgs { no_shorten: true, .. } => Quality::First,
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
            edge_costs: None,
        };
        (options.forever, options.strong) = (search.forever, search.strong);
        options.deviation_threshold = method.deviation_threshold;
        (options.supervision.time_limit, options.supervision.memory_limit) =
            (search.time_limit, search.memory_limit);
        options.external = self.external.setup(self.output.quiet);
        options
    }
}
