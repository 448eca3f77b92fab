//! Whether a step applies, and what it can lead to.

use super::fault::Fault;
use super::read::Step;
use super::world::{Transition, World};
use crate::base::error::Result;
use crate::base::suggest::closest;
use crate::pddl::{Binding, Formula, Model, Node, Schema, Variable, each_binding};

/// What one action can lead to, in the order of its outcomes.
pub type Outcomes = Vec<Transition>;

impl World<'_> {
    /// The outcomes of each applicable action that `step` can stand for. There is at least one,
    /// and more only if actions share a name. A fault is for the step after the current state.
    pub fn readings(&self, step: &Step) -> Result<Result<Vec<Outcomes>, Fault>> {
        let (mut readings, mut fault) = (Vec::new(), None);
        for &schema in self.chronicle.actions.get(&step.name).into_iter().flatten() {
            match self.outcomes(schema, step)? {
                Ok(outcomes) => readings.push(outcomes),
                // An action whose parameters fit tells more than one whose parameters do not.
                Err(own) if matches!(fault, None | Some(Fault::NoSuchAction { .. })) => {
                    fault = Some(own);
                }
                Err(_) => {}
            }
        }
        if !readings.is_empty() {
            return Ok(Ok(readings));
        }
        Ok(Err(fault.unwrap_or_else(|| {
            let hint = closest(&step.name, self.chronicle.actions.keys())
                .map_or(String::new(), |name| format!("; did you mean `{name}`?"));
            let reason = format!("the domain has no action `{}`{hint}", step.name);
            Fault::NoSuchAction { step: self.now(), reason }
        })))
    }

    /// The outcomes of `step`, read as the action that `Model::schemas[schema]` belongs to.
    pub fn outcomes(&self, schema: usize, step: &Step) -> Result<Result<Outcomes, Fault>> {
        let (schema, number) = (&self.model.schemas[schema], self.now());
        let arguments = match bind(self.model, schema, step) {
            Ok(arguments) => arguments,
            Err(reason) => return Ok(Err(Fault::NoSuchAction { step: number, reason })),
        };
        for condition in schema.precondition.conjuncts() {
            if !self.holds(condition, &mut arguments.clone())? {
                let (condition, binding) = self.narrowed(condition, arguments)?;
                return Ok(Err(Fault::Precondition { step: number, condition, binding }));
            }
        }
        let mut outcomes = Outcomes::new();
        for outcome in schema.outcomes.clone() {
            match self.transition(outcome, &arguments)? {
                Ok(transition) => outcomes.push(transition),
                Err(cause) => return Ok(Err(Fault::Undefined { step: number, cause })),
            }
        }
        Ok(Ok(outcomes))
    }

    /// The instance that makes a false `forall` false, and the false conjunct of that.
    fn narrowed(&self, mut formula: &Formula, mut binding: Binding) -> Result<(Formula, Binding)> {
        while let Node::Forall(variables, body) = formula.node() {
            // This stops with the offending objects in the binding.
            each_binding(variables, &mut binding, &mut |binding| self.holds(body, binding))?;
            formula = body;
            for part in body.conjuncts() {
                if !self.holds(part, &mut binding)? {
                    formula = part;
                    break;
                }
            }
        }
        Ok((formula.clone(), binding))
    }
}

/// The objects that `step` gives for the parameters of `schema`, or why they do not fit.
pub fn bind(model: &Model, schema: &Schema, step: &Step) -> Result<Binding, String> {
    let (expected, found) = (schema.parameters.len(), step.arguments.len());
    if schema.name != step.name {
        return Err(format!("expected the action `{}`", schema.name));
    }
    if expected != found {
        return Err(format!("`{}` takes {expected} arguments, but has {found} here", step.name));
    }
    let object = |(name, parameter): (&String, &Variable)| match model.object(name) {
        Some(object) if parameter.kind.contains(object) => Ok(object),
        Some(_) => Err(format!("`{name}` is not of type `{}`", parameter.kind.name)),
        None => Err(format!("the task has no object `{name}`")),
    };
    step.arguments.iter().zip(&schema.parameters).map(object).collect()
}
