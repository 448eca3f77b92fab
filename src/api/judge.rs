//! Judging an answer that comes as a file: a plan, a prefix and a loop, or a policy.

use std::sync::Arc;

use super::features;
use super::options::Options;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::lasso::{self, Flaw};
use crate::check::policy::{self, Failure, Judgement, Kind};
use crate::check::read::{PlanFile, read_plan};
use crate::check::score::Score;
use crate::check::validate::needs_policy;
use crate::check::world::World;
use crate::diagnosis::{Diagnosis, diagnose};
use crate::logic::Goal;
use crate::mission::History;
use crate::pddl::{Cost, Snapshot};
use crate::preferences;

pub enum Finding {
    Plan {
        cost: Cost,
        score: Score,
        /// The position of the loop's first step, and the cost of one round.
        cycle: Option<(usize, Cost)>,
    },
    Policy {
        kind: Kind,
        nodes: usize,
    },
    Invalid(Diagnosis),
    /// A policy that is not valid.
    Failing(Failure),
    /// A policy whose proof could not be finished, for this reason.
    Undecided(String),
}

pub struct Judged {
    pub finding: Finding,
    /// `None` for a policy.
    pub steps: Option<usize>,
    pub warnings: Vec<Error>,
}

/// Of `options`, only the kind of answer counts.
pub fn judge(
    history: &mut History,
    goal: &Goal,
    source: &Arc<Source>,
    options: &Options,
    control: &Control,
) -> Result<Judged> {
    history.check_known()?;
    let has_statics = !history.has_changed_statics();
    history.with_world(control, |world| {
        let model = world.model;
        features::check(
            model,
            &Options { forever: options.forever, strong: options.strong, ..Options::new() },
        )?;
        if policy::is_policy(source) {
            let finding = policy(world, goal, source, options)?;
            return Ok(Judged { finding, steps: None, warnings: Vec::new() });
        }
        if model.is_nondeterministic() {
            return Err(needs_policy("actions have"));
        }
        let file = read_plan(model, source)?;
        let mut warnings = Vec::from_iter(file.warning.clone());
        if file.loop_start.is_some() && !options.forever {
            let warning = Error::input(format!(
                "{} has a loop, but is judged as a plan that ends",
                source.name
            ));
            warnings.push(warning.help("add `--forever`"));
        }
        let finding = match options.forever {
            true => endless(world, goal, &file)?,
            false => plan(world, has_statics.then_some(&model.init), goal, &file)?,
        };
        Ok(Judged { finding, steps: Some(file.steps.len()), warnings })
    })
}

fn plan(
    world: &mut World<'_>,
    statics: Option<&Snapshot>,
    goal: &Goal,
    file: &PlanFile,
) -> Result<Finding> {
    let first = world.now();
    Ok(match world.execute(goal, &file.steps)? {
        Some(fault) => {
            let next = file.steps.get(world.now() - first);
            Finding::Invalid(diagnose(world, statics, goal, &fault, next)?)
        }
        None => Finding::Plan { cost: world.cost_since(first), score: world.score()?, cycle: None },
    })
}

fn endless(world: &mut World<'_>, goal: &Goal, file: &PlanFile) -> Result<Finding> {
    let (first, model) = (world.now(), world.model);
    let start = file.loop_start.unwrap_or(file.steps.len());
    Ok(match lasso::check(world, goal, &file.steps, start)? {
        Some(Flaw::Step(fault)) => {
            // Other readings may have been tried since.
            let at = fault.step().unwrap_or(first);
            Finding::Invalid(diagnose(world, None, goal, &fault, file.steps.get(at - first))?)
        }
        Some(flaw) => Finding::Invalid(Diagnosis {
            kind: if matches!(flaw, Flaw::Unmet { .. }) { "goal" } else { "loop" },
            step: None,
            condition: flaw.condition(model, goal),
            message: flaw.describe(model, goal, ""),
        }),
        None => {
            let cycle = Some((start, world.cost_since(first + start)));
            Finding::Plan { cost: world.cost_since(first), score: world.score()?, cycle }
        }
    })
}

fn policy(
    world: &World<'_>,
    goal: &Goal,
    source: &Arc<Source>,
    options: &Options,
) -> Result<Finding> {
    if options.forever || preferences::has_any(world.model) {
        let other = if options.forever { "`--forever`" } else { "preferences" };
        return Err(features::refuse("a policy", other));
    }
    let mut controller = policy::read(source, world.model)?;
    if options.strong {
        controller.kind = Kind::Strong;
    }
    Ok(match policy::prove(&controller, controller.start, world, goal)? {
        Judgement::Valid => {
            Finding::Policy { kind: controller.kind, nodes: controller.nodes.len() }
        }
        Judgement::Invalid(failure) => Finding::Failing(failure),
        Judgement::Undecided(reason) => Finding::Undecided(reason),
    })
}
