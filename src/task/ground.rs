//! Instantiating what the reachability analysis found.

use std::sync::{Arc, OnceLock};

use super::axioms::{Axiom, Axioms};
use super::datalog::Tuples;
use super::reachability::explore;
use super::successors::SuccessorGenerator;
use super::{Action, ConditionalEffect, Expr, Facts, GroundTask, Instantiator, Literal};
use crate::base::control::{Control, Phase};
use crate::base::error::{Error, Result};
use crate::pddl::{Binding, Formula, Model, Node, ObjectId, PredicateId, SchemaId, each_binding};

impl Facts {
    /// The lookup that an [`Instantiator`] takes.
    pub fn signed_lookup(&self) -> impl Fn(PredicateId, &[ObjectId], bool) -> Expr + '_ {
        |predicate, arguments, positive| {
            let expr = self.lookup(predicate, arguments);
            if positive { expr } else { expr.negated() }
        }
    }
}

impl GroundTask {
    pub fn ground(model: Arc<Model>, control: &Control) -> Result<Self> {
        control.enter(Phase::Ground);
        let reachable = explore(&model, control)?;
        let facts = Facts::new(model.clone(), reachable.atoms);
        let mut grounder = Grounder {
            model: &model,
            instantiator: Instantiator::for_task(facts.signed_lookup(), control),
            binding: Binding::new(),
            literals: Vec::new(),
        };
        let actions = grounder.actions(&reachable.actions)?;
        let axioms = Axioms::new(grounder.axioms(&reachable.rules, &facts)?, facts.len());
        drop(grounder);
        let successors = SuccessorGenerator::default();
        let mut task = Self {
            model,
            facts,
            actions,
            axioms,
            init: Vec::new(),
            successors,
            invariants: OnceLock::new(),
        };
        task.init = task
            .state_of(&task.model.init)
            .ok_or_else(|| Error::internal("an initial atom was not grounded"))?;
        task.successors = SuccessorGenerator::new(&task.actions, &task.facts, &task.init);
        Ok(task)
    }
}

struct Grounder<'a, L> {
    model: &'a Model,
    instantiator: Instantiator<'a, L>,
    binding: Binding,
    literals: Vec<Literal>,
}

impl<L: FnMut(PredicateId, &[ObjectId], bool) -> Expr> Grounder<'_, L> {
    fn actions(&mut self, instances: &[Tuples]) -> Result<Vec<Action>> {
        let model = self.model;
        let mut actions = Vec::with_capacity(instances.iter().map(Tuples::len).sum());
        for (id, instances) in SchemaId::all(instances.len()).zip(instances) {
            let mut conditions = model.schemas[id].precondition.conjuncts();
            // The joins have checked the static atoms.
            conditions.retain(|part| !matches!(part.node(), Node::Atom(atom) if model.predicates[atom.predicate].is_static()));
            for row in 0..instances.len() {
                actions.extend(self.action(id, &conditions, instances.get(row))?);
            }
        }
        Ok(actions)
    }

    fn action(
        &mut self,
        id: SchemaId,
        conditions: &[&Formula],
        arguments: &[ObjectId],
    ) -> Result<Option<Action>> {
        let Self { model, instantiator, binding, literals } = self;
        let schema = &model.schemas[id];
        let Some(cost) = model.cost(schema, arguments) else { return Ok(None) };
        binding.clear();
        binding.extend_from_slice(arguments);

        literals.clear();
        let mut rest = Vec::new();
        for condition in conditions {
            for part in instantiator.expr(condition, true, binding)?.conjuncts() {
                match part {
                    Expr::False => return Ok(None),
                    Expr::Literal(literal) => literals.push(*literal),
                    _ => rest.push(part.clone()),
                }
            }
        }
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(None);
        }
        let required: Box<[Literal]> = literals[..].into();

        literals.clear();
        let mut conditional = Vec::new();
        for effect in &schema.effects {
            each_binding::<Error>(&effect.variables, binding, &mut |binding| {
                let condition = instantiator.expr(&effect.condition, true, binding)?;
                let condition = condition.substitute(&mut |literal| match literal {
                    _ if required.binary_search(&literal).is_ok() => Expr::True,
                    _ if required.binary_search(&!literal).is_ok() => Expr::False,
                    _ => literal.into(),
                });
                instantiator.grow(usize::from(condition != Expr::False))?;
                let changes = (effect.adds.iter().map(|atom| (atom, true)))
                    .chain(effect.deletes.iter().map(|atom| (atom, false)))
                    .filter_map(|(atom, positive)| {
                        instantiator.atom(atom, positive, binding).literal()
                    });
                match condition {
                    Expr::False => {}
                    Expr::True => literals.extend(changes),
                    _ => conditional
                        .push(ConditionalEffect { condition, effects: changes.collect() }),
                }
                Ok(true)
            })?;
        }
        conditional.retain(|effect| !effect.effects.is_empty());
        // An add sorts before the delete of the same fact, and wins over it.
        literals.sort_unstable();
        literals.dedup_by_key(|literal| literal.fact());
        if conditional.is_empty() {
            literals.retain(|literal| required.binary_search(literal).is_err());
        }
        let (effects, conditional) = (literals[..].into(), conditional.into());
        Ok(Some(Action {
            schema: id,
            arguments: arguments.into(),
            required,
            rest: Expr::and(rest),
            effects,
            conditional,
            cost,
        }))
    }

    fn axioms(&mut self, instances: &[Tuples], facts: &Facts) -> Result<Vec<Axiom>> {
        let mut axioms = Vec::new();
        for (rule, instances) in self.model.rules.iter().zip(instances) {
            let stratum = self.model.predicates[rule.head].stratum.unwrap_or_default();
            let (_, body) = rule.opened();
            for row in (0..instances.len()).map(|row| instances.get(row)) {
                let Some(head) = facts.lookup(rule.head, &row[..rule.parameters.len()]).literal()
                else {
                    continue;
                };
                let body = self.instantiator.expr(body, true, &mut row.to_vec())?;
                let axiom = |body: &Expr| Axiom { head: head.fact(), body: body.clone(), stratum };
                axioms.extend(body.disjuncts().iter().map(axiom));
            }
        }
        Ok(axioms)
    }
}
