//! The user's actions as PDDL text.

use super::conditions::{Conditions, TRUE, conjunction, is_empty, signature};
use super::style::Style;
use super::{numbers, pitfalls};
use crate::base::error::Result;
use crate::pddl::{
    Arithmetic, Atom, Comparator, Comparison, Effect, Formula, Quantity, SchemaId, Term, Update,
    Variable,
};
use crate::task::{GroundTask, Mutexes};

/// An action, with its precondition and its effect as lists of conjuncts.
pub struct ActionText {
    pub name: String,
    pub parameters: String,
    pub precondition: Vec<String>,
    pub effects: Vec<String>,
}

pub struct Writer<'a> {
    pub task: &'a GroundTask,
    pub mutexes: &'a Mutexes,
    pub style: Style,
    pub text: Conditions<'a>,
    /// An atom that always holds, once one is needed.
    pub veil: Option<String>,
}

impl Writer<'_> {
    pub fn has_costs(&self) -> bool {
        !self.style.keeps_numbers && self.style.has_metric && self.task.model.metric.is_some()
    }

    pub fn action(&mut self, id: SchemaId) -> Result<ActionText> {
        let schema = &self.task.model.schemas[id];
        let (parameters, mut precondition) = self.text.hierarchy.declare(&schema.parameters);
        precondition.extend(self.text.conjuncts(&schema.precondition)?);
        let outcomes = schema.outcomes.clone().map(SchemaId::new);
        let mut outcomes: Vec<_> =
            outcomes.map(|own| self.outcome(own, &mut precondition)).collect::<Result<_>>()?;
        precondition.retain(|part| part != TRUE);
        let mut effects = outcomes[0].clone();
        if outcomes.len() > 1 {
            // Two equal increases are not one.
            let times = |all: &[String], one: &String| all.iter().filter(|own| *own == one).count();
            let first = effects.clone();
            effects.retain(|one| outcomes.iter().all(|all| times(all, one) == times(&first, one)));
            outcomes.iter_mut().for_each(|all| all.retain(|one| !effects.contains(one)));
            let outcomes: Vec<_> = outcomes.iter().map(|all| conjunction(all)).collect();
            effects.push(format!("(oneof {})", outcomes.join(" ")));
            self.text.declared.requirements.insert(":non-deterministic");
        }
        let name = self.text.names.schemas[id].clone();
        Ok(ActionText { name, parameters, precondition, effects })
    }

    /// Its effects. What they need in order to be defined is added to `precondition`.
    fn outcome(&mut self, id: SchemaId, precondition: &mut Vec<String>) -> Result<Vec<String>> {
        let (schema, mut effects) = (&self.task.model.schemas[id], Vec::new());
        for effect in &schema.effects {
            effects.extend(self.effect(id, effect)?);
        }
        for update in &schema.updates {
            if self.style.keeps_numbers {
                let is_sibling = |own: &&Update| own.target.function == update.target.function;
                let is_alone = update.variables.is_empty()
                    && schema.updates.iter().filter(is_sibling).count() == 1;
                effects.extend(self.update(update, is_alone)?);
            } else {
                precondition.push(self.definedness(update)?);
            }
        }
        if self.has_costs() {
            effects.push(format!("(increase (total-cost) {})", self.cost(id)));
        }
        Ok(effects)
    }

    fn effect(&mut self, id: SchemaId, effect: &Effect) -> Result<Vec<String>> {
        let (mut plain, mut parts) = (Vec::new(), Vec::new());
        for atom in &effect.adds {
            if !self.style.adds_conditions && self.task.facts.is_record(atom.predicate) {
                // Nothing reads the record of another instance.
                let name = &self.text.names.predicates[atom.predicate];
                return Ok(vec![signature(name, atom.terms.len())]);
            }
            plain.push(self.text.atom(atom));
        }
        // An atom that is both added and deleted ends up true.
        for atom in effect.deletes.iter().filter(|atom| !effect.adds.contains(atom)) {
            let delete = format!("(not {})", self.text.atom(atom));
            let Some(cases) = self.cases_of_delete(id, atom) else {
                plain.push(delete);
                continue;
            };
            for case in cases {
                let delete = vec![delete.clone()];
                parts.extend(self.when(
                    &effect.variables,
                    &effect.condition,
                    Some(case),
                    delete,
                )?);
            }
        }
        parts.extend(self.when(&effect.variables, &effect.condition, None, plain)?);
        Ok(parts)
    }

    /// The conditions under which to write a delete that would mislead a planner as it stands.
    fn cases_of_delete(&mut self, id: SchemaId, atom: &Atom) -> Option<Vec<String>> {
        let (task, names) = (self.task, self.text.names);
        if !self.style.adds_conditions {
            return task.facts.is_record(atom.predicate).then(Vec::new);
        }
        let mut adds = task.model.schemas[id].effects.iter().flat_map(|effect| &effect.adds);
        let is_recorded = task.facts.is_record(atom.predicate) && adds.any(|add| add == atom);
        // ENHSP lets a delete win over an add, so an instance must not delete its own record.
        if is_recorded {
            self.text.declared.requirements.extend([":equality", ":negative-preconditions"]);
            let differs = |(slot, &term)| {
                format!("(not {})", names.lifted("=", &[Term::Variable(slot), term]))
            };
            return Some(atom.terms.iter().enumerate().map(differs).collect());
        }
        if !pitfalls::may_feign_mutex(task, self.mutexes, id, atom) {
            return None;
        }
        self.text.control.mark("veiled delete");
        Some(vec![self.veil()])
    }

    /// The translator counts on no delete that has this in its condition, and drops it later.
    fn veil(&mut self) -> String {
        let declare = || {
            let atom = signature(&self.text.taken.fresh("unconditionally"), 0);
            self.text.declared.predicates.push(atom.clone());
            self.text.declared.statics.push(atom.clone());
            atom
        };
        self.veil.get_or_insert_with(declare).clone()
    }

    /// With `is_alone`, no other effect of the action changes the same fluent.
    fn update(&mut self, update: &Update, is_alone: bool) -> Result<Vec<String>> {
        let target = numbers::fluent(&update.target, self.text.names);
        let value = numbers::quantity(&update.value, self.text.names);
        let change = match update.operation {
            None => format!("(assign {target} {value})"),
            Some(Arithmetic::Add) => format!("(increase {target} {value})"),
            Some(Arithmetic::Subtract) => format!("(decrease {target} {value})"),
            // ENHSP does not scale.
            Some(scaling) if is_alone => {
                format!("(assign {target} ({} {target} {value}))", scaling.symbol())
            }
            Some(Arithmetic::Multiply) => format!("(scale-up {target} {value})"),
            Some(Arithmetic::Divide) => format!("(scale-down {target} {value})"),
        };
        self.when(&update.variables, &update.condition, None, vec![change])
    }

    /// An action does not apply where its cost has no value, whether or not costs are written.
    fn definedness(&mut self, update: &Update) -> Result<String> {
        let parts = vec![Quantity::Fluent(update.target.clone()), update.value.clone()];
        let sum = Quantity::Operation(Arithmetic::Add, parts);
        let same = Comparison { comparator: Comparator::Equal, left: sum.clone(), right: sum };
        let (is_defined, premises) =
            (self.text.comparison(&same)?, self.text.conjuncts(&update.condition)?);
        Ok(self.text.forall(&update.variables, premises, is_defined))
    }

    fn when(
        &mut self,
        variables: &[Variable],
        condition: &Formula,
        besides: Option<String>,
        mut parts: Vec<String>,
    ) -> Result<Vec<String>> {
        if parts.is_empty() || is_empty(variables) {
            return Ok(Vec::new());
        }
        let (variables, mut tests) = self.text.hierarchy.declare(variables);
        tests.extend(self.text.conjuncts(condition)?.into_iter().chain(besides));
        if !tests.is_empty() {
            parts = vec![format!("(when {} {})", conjunction(&tests), conjunction(&parts))];
        }
        if !variables.is_empty() {
            parts = vec![format!("(forall ({variables}) {})", conjunction(&parts))];
        }
        if !tests.is_empty() || !variables.is_empty() {
            self.text.declared.requirements.insert(":conditional-effects");
        }
        Ok(parts)
    }

    /// Planners take one whole number or one function, so the costs become a function of their own.
    fn cost(&mut self, id: SchemaId) -> String {
        let table = numbers::costs(self.task, id);
        if table.slots.is_empty() {
            return table.rows.into_values().next().unwrap_or_default().to_string();
        }
        let Conditions { names, taken, declared, .. } = &mut self.text;
        let name = taken.fresh(&format!("cost_of_{}", id.index()));
        declared.functions.push(signature(&name, table.slots.len()) + " - number");
        let entry = |(row, cost): (&Vec<_>, _)| format!("(= ({}) {cost})", names.call(&name, row));
        declared.statics.extend(table.rows.iter().map(entry));
        names.lifted(&name, &table.terms())
    }
}
