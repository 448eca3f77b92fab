//! The check that every plan passes before anyone sees it.

use rustc_hash::FxHashMap;

pub use super::fault::Fault;
use super::loss::{Inquest, MAX_COMPARED, PATIENCE};
use super::read::Step;
use super::world::World;
use crate::base::control::{Control, Supervision};
use crate::base::error::Result;
use crate::base::suggest::closest;
use crate::logic::Goal;
use crate::logic::evaluate::satisfies;
use crate::pddl::{Binding, Cost, Formula, Model, Node, Schema, Snapshot, each_binding};

/// A plan carried out as far as it goes.
pub struct Execution<'a> {
    pub world: World<'a>,
    pub cost: Cost,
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
    let mut failed = Vec::new();
    for (number, conjunct) in goal.conjuncts.iter().enumerate() {
        if failed.len() < MAX_COMPARED && !satisfies(&execution.world, conjunct, control)? {
            failed.push((number, conjunct));
        }
    }
    let patience = Control::start(Supervision { time_limit: Some(PATIENCE), ..Default::default() });
    let inquest = Inquest { model, init, world: &execution.world, control, patience };
    let losses =
        failed.iter().map(|&(number, conjunct)| Ok((number, inquest.first_loss(conjunct)?)));
    let first = losses.collect::<Result<Vec<_>>>()?.into_iter().min_by_key(|(_, loss)| loss.when);
    Ok(Execution {
        fault: first.map(|(conjunct, loss)| Fault::Goal { conjunct, loss }),
        ..execution
    })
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
                let (condition, binding) = self.narrowed(condition, arguments)?;
                return Ok(Some(Fault::Precondition { step: number, condition, binding }));
            }
        }
        let is_cost =
            |update: &&crate::pddl::Update| Some(update.target.function) == model.cost_function();
        let mut cost = Some(u64::from(model.cost_function().is_none()));
        for update in schema.updates.iter().filter(is_cost) {
            let value = self.world.values.evaluate(&update.value, &arguments);
            cost = cost
                .zip(value.and_then(|value| num_traits::ToPrimitive::to_u64(&value)))
                .map(|(a, b)| a + b);
        }
        let Some(cost) = cost else {
            let reason = "`:init` gives no value for its cost".into();
            return Ok(Some(Fault::NoSuchAction { step: number, reason }));
        };
        self.cost += cost;
        self.world.apply(schema, &arguments).map(|()| None)
    }

    /// The instance that makes a false `forall` false, and the false conjunct of that.
    fn narrowed(&self, mut formula: &Formula, mut binding: Binding) -> Result<(Formula, Binding)> {
        while let Node::Forall(variables, body) = formula.node() {
            // This stops with the offending objects in the binding.
            each_binding(variables, &mut binding, &mut |binding| self.world.holds(body, binding))?;
            formula = body;
            for part in body.conjuncts() {
                if !self.world.holds(part, &mut binding)? {
                    formula = part;
                    break;
                }
            }
        }
        Ok((formula.clone(), binding))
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
