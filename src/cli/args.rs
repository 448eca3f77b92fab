//! The commands. Help, shell completions and the manual page are all made from these definitions.

use clap::{Parser, Subcommand};

use super::plan::PlanArgs;
use super::{automaton, external, follow, validate};

pub const NAME: &str = "tide-orchestrate";

const EXAMPLES: &str = "\
Examples:
  tide-orchestrate domain.pddl problem.pddl
  tide-orchestrate domain.pddl problem.pddl --goal 'F(at_lab & F at_depot) & G !at_pit'
  tide-orchestrate domain.pddl problem.pddl --forever --goal 'G F at_lab & G F at_dock'
  tide-orchestrate domain.pddl problem.pddl --prefer '5: G !at_yard' --optimal
  tide-orchestrate domain.pddl problem.pddl --history done.txt
  tide-orchestrate domain.pddl problem.pddl --planner fd-lama --time-limit 60s --json
  tide-orchestrate domain.pddl problem.pddl --explain --report report.html
  tide-orchestrate validate domain.pddl problem.pddl plan.txt
  tide-orchestrate automaton --goal 'a U b' --format svg

Exit codes:
   0  a plan or policy        22  out of memory    31  bad input
  11  proved unsolvable       23  out of time      32  the planner is missing or failed
  12  no plan and no proof     2  bad usage        34  unsupported feature
                              35  internal fault";

/// Plans for PDDL tasks whose goal is temporal: LTLf, pure-past LTL or PDDL3 constraints.
///
/// The plan goes to standard output, after it has been validated; all else goes to standard error.
/// Where actions have several outcomes (`oneof`), the answer is a policy.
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
    /// Check any planner's plan or policy (exit 0 valid, 1 invalid)
    Validate(validate::ValidateArgs),
    /// Follow a mission as it runs: read steps, (:observe ...) and (:plan); answer in JSON
    Follow(Box<follow::FollowArgs>),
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
