//! The check that every plan passes before anyone sees it.

use rustc_hash::FxHashMap;

pub use super::fault::Fault;
use super::read::Step;
use super::step::Outcomes;
use super::world::{Transition, World};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::READINGS;
use crate::logic::evaluate::satisfies;
use crate::logic::{Goal, Reading};
use crate::pddl::{Model, Number, Snapshot};

/// Once one reading of a plan is valid, a better one is looked for among this many.
const COMPARED_READINGS: usize = 256;

/// A plan carried out as far as it goes.
pub struct Execution<'a> {
    pub world: World<'a>,
    pub fault: Option<Fault>,
}

/// Executes `plan` from `init`, and evaluates `goal` directly on the trace.
pub fn validate<'a>(
    model: &'a Model,
    init: &Snapshot,
    goal: &Goal,
    plan: &[Step],
    control: &'a Control,
) -> Result<Execution<'a>> {
    let mut world = World::new(model, init, control)?;
    let fault = world.execute(goal, plan)?;
    Ok(Execution { world, fault })
}

/// A step that can be read in several ways.
struct Fork {
    /// The state before it, by number and by content.
    place: (usize, Snapshot),
    untried: Vec<Transition>,
    /// How many readings had reached the plan's end when it was met.
    ends_before: usize,
}

/// How good a reading is: whether it is valid, how far it gets, and its metric, greater being better.
type Merit = (bool, usize, Option<Number>);

impl World<'_> {
    /// The first conjunct that the trace so far does not satisfy.
    pub fn unmet(&self, goal: &Goal) -> Result<Option<Fault>> {
        for (number, conjunct) in goal.conjuncts.iter().enumerate() {
            if !satisfies(self, conjunct, self.control)? {
                return Ok(Some(Fault::Goal { conjunct: number }));
            }
        }
        Ok(None)
    }

    /// As [`execute`](Self::execute), with the position in `Model::schemas` of each step's action.
    pub fn execute_as(
        &mut self,
        goal: &Goal,
        plan: &[Step],
        schemas: impl IntoIterator<Item = usize>,
    ) -> Result<Option<Fault>> {
        let mut schemas = schemas.into_iter();
        for step in plan {
            let schema = schemas.next().ok_or_else(|| Error::internal("a step has no action"))?;
            match self.outcomes(schema, step)? {
                Ok(outcomes) => self.take(&only(outcomes, step)?)?,
                Err(fault) => return Ok(Some(fault)),
            }
        }
        self.unmet(goal)
    }

    /// Executes `plan` from the current state, and evaluates `goal` on the whole trace.
    ///
    /// Where actions share a name, the plan is valid if some reading of it is. The world is left at
    /// the end of the best reading that was found.
    pub fn execute(&mut self, goal: &Goal, plan: &[Step]) -> Result<Option<Fault>> {
        let (first, mut forks, mut ends) = (self.now(), Vec::<Fork>::new(), 0);
        let mut best: Option<(Merit, Option<Fault>, Vec<usize>)> = None;
        // Forks from which no reading is valid, however they are reached, with the first fault.
        let mut hopeless = FxHashMap::<(usize, Snapshot), Fault>::default();
        let is_classical =
            goal.conjuncts.iter().all(|c| c.reading == Reading::Last && !c.formula.is_temporal());
        for round in 0..READINGS {
            let fault = loop {
                let Some(step) = plan.get(self.now() - first) else {
                    ends += 1;
                    break self.unmet(goal)?;
                };
                let mut untried = match self.readings(step)? {
                    Ok(readings) => self.distinct(readings, step)?,
                    Err(fault) => break Some(fault),
                };
                let transition = untried.remove(0);
                if !untried.is_empty() {
                    let place = (self.now(), self.changeable());
                    if let Some(fault) = hopeless.get(&place) {
                        break Some(fault.clone());
                    }
                    forks.push(Fork { place, untried, ends_before: ends });
                }
                self.take(&transition)?;
            };
            if forks.is_empty() && best.is_none() {
                return Ok(fault);
            }
            let merit = self.merit(fault.is_none())?;
            if best.as_ref().is_none_or(|best| merit > best.0) {
                let steps = (first + 1..=self.now()).filter_map(|at| self.chronicle.step_into(at));
                best = Some((merit, fault.clone(), steps.map(|(schema, _)| schema).collect()));
            }
            let is_lost = best.as_ref().is_some_and(|best| best.1.is_some());
            while let Some(fork) = forks.pop_if(|fork| fork.untried.is_empty()) {
                if fork.ends_before == ends || is_classical && is_lost {
                    hopeless.extend(fault.clone().map(|fault| (fork.place, fault)));
                }
            }
            let is_settled =
                !is_lost && (self.model.metric.is_none() || round >= COMPARED_READINGS);
            let Some(fork) = forks.last_mut().filter(|_| !is_settled) else { break };
            self.rewind(fork.place.0);
            self.take(&fork.untried.remove(0))?;
        }
        let Some((_, fault, schemas)) = best.filter(|best| best.1.is_none() || forks.is_empty())
        else {
            return Err(Error::unsupported(format!(
                "actions share names, and this plan has more than the limit of {READINGS} readings"
            )));
        };
        self.rewind(first);
        self.execute_as(&Goal::default(), &plan[..schemas.len()], schemas)?;
        Ok(fault)
    }

    fn merit(&self, is_valid: bool) -> Result<Merit> {
        let maximizes = self.model.metric.as_ref().is_some_and(|metric| metric.maximizes);
        let metric = if is_valid { self.score()?.metric } else { None };
        Ok((is_valid, self.now(), metric.map(|value| if maximizes { value } else { -value })))
    }

    /// The readings that make a difference, the cheapest first.
    fn distinct(&self, readings: Vec<Outcomes>, step: &Step) -> Result<Vec<Transition>> {
        let mut kept = Vec::<Transition>::new();
        for outcomes in readings {
            let new = only(outcomes, step)?;
            if kept.iter().all(|old| old.change != new.change || old.lapses != new.lapses) {
                kept.push(new);
            }
        }
        if let (2.., Some(cost)) = (kept.len(), self.model.cost_function()) {
            kept.sort_by_cached_key(|own| {
                own.change
                    .values
                    .iter()
                    .find(|(fluent, _)| fluent.0 == cost)
                    .map(|own| own.1.clone())
            });
        }
        Ok(kept)
    }
}

fn only(mut outcomes: Outcomes, step: &Step) -> Result<Transition> {
    let has_one_result = outcomes.iter().all(|own| own.change == outcomes[0].change);
    outcomes.pop().filter(|_| has_one_result).ok_or_else(|| needs_policy(&format!("{step} has")))
}

/// `subject` is such as `(drive a b) has`.
pub fn needs_policy(subject: &str) -> Error {
    Error::input(format!("{subject} several outcomes, so this task needs a policy, not a plan"))
        .help("the planner writes a policy with `--plan-file`")
}
