//! The check that every plan passes before anyone sees it.

use rustc_hash::FxHashMap;

use super::read::Step;
use super::world::World;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::suggest::closest;
use crate::logic::Goal;
use crate::logic::evaluate::satisfies;
use crate::pddl::{Binding, Cost, Formula, GroundAtom, Model, Schema};

/// Why a plan is invalid. Steps are counted from zero.
pub enum Fault {
    /// The step is no action of the task.
    NoSuchAction { step: usize, reason: String },
    /// This conjunct of the precondition is false.
    Precondition { step: usize, condition: Formula, binding: Binding },
    /// The trace does not satisfy the conjunct of the goal with this number.
    Goal { conjunct: usize },
}

impl Fault {
    pub fn describe(&self, _model: &Model, goal: &Goal, plan: &[Step]) -> String {
        match self {
            Self::NoSuchAction { step, reason } => {
                format!("step {} {}: {reason}", step + 1, plan[*step])
            }
            Self::Precondition { step, .. } => {
                format!("step {} {} is not applicable", step + 1, plan[*step])
            }
            Self::Goal { conjunct } => {
                let conjunct = &goal.conjuncts[*conjunct];
                format!(
                    "the trace does not satisfy {}",
                    conjunct.source.slice(conjunct.formula.span)
                )
            }
        }
    }
}

/// A plan carried out as far as it goes.
pub struct Execution<'a> {
    pub world: World<'a>,
    pub cost: Cost,
    pub fault: Option<Fault>,
}

/// Executes `plan` from `init`, and evaluates `goal` directly on the trace.
pub fn validate<'a>(
    model: &'a Model,
    init: &[GroundAtom],
    goal: &Goal,
    plan: &[Step],
    control: &'a Control,
) -> Result<Execution<'a>> {
    // Fast Downward lets several actions share a name, and published domains rely on it.
    let mut schemas = FxHashMap::<&str, Vec<&Schema>>::default();
    model.schemas.iter().for_each(|schema| schemas.entry(&schema.name).or_default().push(schema));
    let mut execution =
        Execution { world: World::new(model, init, control)?, cost: 0, fault: None };
    for (number, step) in plan.iter().enumerate() {
        let Some(candidates) = schemas.get(&*step.name) else {
            let hint = closest(&step.name, schemas.keys())
                .map_or(String::new(), |name| format!("; did you mean `{name}`?"));
            let reason = format!("the domain has no action `{}`{hint}", step.name);
            return Ok(Execution {
                fault: Some(Fault::NoSuchAction { step: number, reason }),
                ..execution
            });
        };
        for schema in candidates.iter().rev() {
            execution.fault = execution.try_step(model, schema, step, number)?;
            if execution.fault.is_none() {
                break;
            }
        }
        if execution.fault.is_some() {
            return Ok(execution);
        }
    }
    for (number, conjunct) in goal.conjuncts.iter().enumerate() {
        if !satisfies(&execution.world, conjunct, control)? {
            return Ok(Execution { fault: Some(Fault::Goal { conjunct: number }), ..execution });
        }
    }
    Ok(execution)
}

impl Execution<'_> {
    fn try_step(
        &mut self,
        model: &Model,
        schema: &Schema,
        step: &Step,
        number: usize,
    ) -> Result<Option<Fault>> {
        let arguments = match bind(model, schema, step) {
            Ok(arguments) => arguments,
            Err(reason) => return Ok(Some(Fault::NoSuchAction { step: number, reason })),
        };
        for condition in schema.precondition.conjuncts() {
            if !self.world.holds(condition, &mut arguments.clone())? {
                return Ok(Some(Fault::Precondition {
                    step: number,
                    condition: condition.clone(),
                    binding: arguments,
                }));
            }
        }
        let Some(cost) = model.cost(schema, &arguments) else {
            return Ok(Some(Fault::NoSuchAction {
                step: number,
                reason: "`:init` gives no value for its cost".into(),
            }));
        };
        self.cost += cost;
        self.world.apply(schema, &arguments).map(|()| None)
    }
}

fn bind(model: &Model, schema: &Schema, step: &Step) -> Result<Binding, String> {
    let (expected, found) = (schema.parameters.len(), step.arguments.len());
    if expected != found {
        return Err(format!("`{}` takes {expected} arguments, but has {found} here", step.name));
    }
    let object = |(name, parameter): (&String, &crate::pddl::Variable)| match model.object(name) {
        Some(object) if parameter.kind.contains(object) => Ok(object),
        Some(_) => Err(format!("`{name}` is not of type `{}`", parameter.kind.name)),
        None => Err(format!("the task has no object `{name}`")),
    };
    step.arguments.iter().zip(&schema.parameters).map(object).collect()
}
