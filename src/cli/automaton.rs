//! The `automaton` command.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args, ValueEnum};

use super::input::{GoalArgs, Input};
use super::{exit, output};
use crate::automaton::{Size, Translator};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::files::write_whole;
use crate::logic::{self, Goal};
use crate::pddl::Model;
use crate::report::gallery::{Choice, FOR_PEOPLE, FOR_PROGRAMS, Gallery};
use crate::report::{automaton, svg};

const EDGES_PER_STATE: usize = 64;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For Graphviz
    Dot,
    /// A picture, made without Graphviz
    Svg,
    /// The Hanoi Omega-Automata format, which Spot reads
    Hoa,
    /// States, edges and guards for your own programs
    Json,
}

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).multiple(true).args(["domain", "goal", "goal_file"])))]
#[command(mut_arg("goal_map", |map| map.requires("domain")))]
pub struct AutomatonArgs {
    /// The PDDL domain file; not needed with --goal
    #[arg(requires = "problem")]
    domain: Option<PathBuf>,
    /// The PDDL problem file
    problem: Option<PathBuf>,

    /// How to write it [default: as the extension of --out says, else dot]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,

    /// One automaton for each conjunct, even if their product is small
    #[arg(long)]
    per_conjunct: bool,

    /// Read the goal on infinite traces, and write Büchi automata
    #[arg(long)]
    forever: bool,

    /// The largest product to show as one automaton [default: 16 in a drawing, else 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    max_states: Option<u32>,

    #[command(flatten)]
    goal: GoalArgs,
}

pub fn run(args: &AutomatonArgs) -> Result<u8> {
    let ((model, goal), control) = (args.load()?, Control::default());
    if args.forever {
        goal.check_endless()?;
    }
    let by_extension = || Format::from_str(args.out.as_ref()?.extension()?.to_str()?, true).ok();
    let format = args.format.or_else(by_extension).unwrap_or(Format::Dot);
    let limit = match (args.max_states.map(|states| states as usize), format) {
        (Some(states), _) => Size { states, edges: states * EDGES_PER_STATE },
        (None, Format::Dot | Format::Svg) => FOR_PEOPLE,
        (None, Format::Hoa | Format::Json) => FOR_PROGRAMS,
    };
    let choice = Choice { limit, per_conjunct: args.per_conjunct, max_exhibits: usize::MAX };
    let translator = Translator::with_statics(&model, &model.init, &control).forever(args.forever);
    let gallery = Gallery::new(&model, &goal, translator, choice)?;
    let text = match format {
        Format::Dot => automaton::dot(&gallery),
        Format::Svg => svg::document(&gallery),
        Format::Hoa => automaton::hoa(&gallery)?,
        Format::Json => automaton::json(&gallery)?,
    };
    if !gallery.is_whole && !args.per_conjunct {
        output::say(&format!(
            "the whole automaton exceeds the size limit (see --max-states); the goal holds where \
             all of these {} accept",
            gallery.exhibits.len()
        ));
    }
    match &args.out {
        Some(path) => write_whole(path, &text)?,
        None => output::print(&text)?,
    }
    Ok(exit::SUCCESS)
}

impl AutomatonArgs {
    fn load(&self) -> Result<(Arc<Model>, Goal)> {
        if let (Some(domain), Some(problem)) = (&self.domain, &self.problem) {
            let Input { task, goal, warnings } = self.goal.load(domain, problem)?;
            warnings.iter().for_each(output::warning);
            return Ok((task.model, goal));
        }
        let source = self.goal.formula(&[])?.ok_or_else(|| Error::input("there is no goal"))?;
        let (model, formula) = logic::parse_alone(&source)?;
        model.warnings.iter().for_each(output::warning);
        let goal = Goal::new(&model, Some(formula))?;
        Ok((model.into(), goal))
    }
}
