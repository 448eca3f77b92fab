//! Instantiating what the reachability analysis found.

use super::action::{Action, ConditionalEffect, Few};
use super::axioms::Axiom;
use super::datalog::Tuples;
use super::expr::{Expr, Literal};
use super::extras::Extras;
use super::facts::Facts;
use super::instantiate::{Instantiator, Lookup};
use super::numeric::value::Value;
use super::numeric::{Draft, Objective, Weights};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::pddl::{Binding, Formula, Leaf, Model, Node, ObjectId, Schema, SchemaId, each_binding};

/// The facts while they still gain comparisons.
struct Growing(Facts);

impl Lookup for Growing {
    #[inline]
    fn expr(&mut self, leaf: Leaf<'_>) -> Result<Expr> {
        let Leaf::Compare(comparison, binding) = leaf else { return self.0.resolve(leaf) };
        let numbers = &mut self.0.numbers;
        Ok(numbers.ground(comparison, binding)?.map_or(Expr::False, |test| numbers.intern(test)))
    }
}

pub struct Grounded {
    pub facts: Facts,
    pub actions: Vec<Action>,
    pub axioms: Vec<Axiom>,
    pub objective: Objective,
}

pub struct Grounder<'a> {
    model: &'a Model,
    instantiator: Instantiator<'a, Growing>,
    weights: Weights,
    actions: Vec<Action>,
    /// Each action's fixed cost, in the units of the metric.
    costs: Vec<Value>,
    is_entangled: bool,
    binding: Binding,
    literals: Vec<Literal>,
}

/// A condition with what the precondition decides put in.
fn given(condition: &Expr, required: &[Literal]) -> Expr {
    condition.substitute(&mut |literal| match literal {
        _ if required.binary_search(&literal).is_ok() => Expr::True,
        _ if required.binary_search(&!literal).is_ok() => Expr::False,
        _ => literal.into(),
    })
}

impl<'a> Grounder<'a> {
    pub fn new(model: &'a Model, facts: Facts, control: &'a Control) -> Result<Self> {
        let (instantiator, weights) =
            (Instantiator::for_task(Growing(facts), control), Weights::of(model)?);
        let (actions, costs, is_entangled, binding, literals) = Default::default();
        Ok(Self { model, instantiator, weights, actions, costs, is_entangled, binding, literals })
    }

    /// Takes the reachable instances of each schema and of each rule.
    pub fn run(
        mut self,
        actions: &[Tuples],
        rules: &[Tuples],
        extras: &Extras,
    ) -> Result<Grounded> {
        self.declare_variables(actions)?;
        self.actions.reserve(actions.iter().map(Tuples::len).sum());
        for (id, (schema, instances)) in self.model.schemas.iter().zip(actions).enumerate() {
            if schema.outcomes.start == id {
                self.add_instances(schema, instances)?;
            }
        }
        let axioms = self.axioms(rules)?;
        let mut facts = self.instantiator.lookup;
        extras.propositions.iter().try_for_each(|own| facts.expr(own.as_leaf()).map(drop))?;
        facts.0.numbers.seal();

        let surcharges =
            || self.actions.iter().flat_map(Action::surcharges).map(|own| own.amount.constant());
        let fixed = self.costs.iter().copied().chain(surcharges().flatten());
        let mut objective =
            Objective::new(self.weights, fixed, surcharges().any(|cost| cost.is_none()));
        if self.is_entangled {
            objective.doubt = Some("an action changes a fluent of the metric twice");
        }
        for (action, cost) in self.actions.iter_mut().zip(self.costs) {
            action.cost = objective.cost(cost).0;
        }
        Ok(Grounded { facts: facts.0, actions: self.actions, axioms, objective })
    }

    /// What no action changes is then a constant.
    fn declare_variables(&mut self, instances: &[Tuples]) -> Result<()> {
        for (schema, instances) in self.model.schemas.iter().zip(instances) {
            for update in &schema.updates {
                if self.instantiator.lookup.0.numbers.is_tally(update.target.function) {
                    continue;
                }
                for row in 0..instances.len() {
                    each_binding(
                        &update.variables,
                        &mut instances.get(row).to_vec(),
                        &mut |binding| {
                            self.instantiator.lookup.0.numbers.declare(&update.target, binding);
                            self.instantiator.grow(1).map(|()| true)
                        },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The outcomes of an instance go in a row. If one is undefined, the action is inapplicable.
    fn add_instances(&mut self, schema: &Schema, instances: &Tuples) -> Result<()> {
        let (predicates, mut conditions) =
            (&self.model.predicates, schema.precondition.conjuncts());
        // The joins have checked the static atoms.
        conditions.retain(|part| !matches!(part.node(), Node::Atom(atom) if predicates[atom.predicate].is_static()));
        for arguments in (0..instances.len()).map(|row| instances.get(row)) {
            self.binding.clear();
            self.binding.extend_from_slice(arguments);
            let Some((required, mut rest)) = self.precondition(&conditions)? else { continue };
            let (first, mut required) = (self.actions.len(), Some(required));
            for outcome in schema.outcomes.clone() {
                let required =
                    required.take().unwrap_or_else(|| self.actions[first].required.clone());
                self.add_outcome(SchemaId::new(outcome), arguments, required, &mut rest)?;
            }
            match Expr::and(rest) {
                Expr::True => {}
                Expr::False => {
                    self.actions.truncate(first);
                    self.costs.truncate(first);
                }
                rest => {
                    self.actions[first..].iter_mut().for_each(|action| action.rest = rest.clone())
                }
            }
        }
        Ok(())
    }

    /// Its literals and its disjunctions, unless it is false.
    fn precondition(
        &mut self,
        conditions: &[&Formula],
    ) -> Result<Option<(Few<Literal>, Vec<Expr>)>> {
        let Self { instantiator, binding, literals, .. } = self;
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
        let clashes = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        Ok((!clashes).then(|| (literals[..].into(), rest)))
    }

    /// What its effects need in order to be defined is added to `rest`.
    fn add_outcome(
        &mut self,
        id: SchemaId,
        arguments: &[ObjectId],
        required: Few<Literal>,
        rest: &mut Vec<Expr>,
    ) -> Result<()> {
        let schema = &self.model.schemas[id];
        let conditional = self.effects(schema, &required)?.into();
        let Draft { effects, cost, conditions, is_entangled } =
            self.numeric_part(schema, &required)?;
        rest.extend(conditions);
        self.is_entangled |= is_entangled;
        let is_numeric = !effects.assignments.is_empty() || !effects.surcharges.is_empty();
        self.costs.push(cost);
        self.actions.push(Action {
            schema: id,
            arguments: arguments.into(),
            required,
            rest: Expr::True,
            effects: self.literals[..].into(),
            conditional,
            numeric: is_numeric.then(|| effects.into()),
            cost: 0,
        });
        Ok(())
    }

    /// Returns the conditional effects, and leaves the others in `self.literals`.
    fn effects(&mut self, schema: &Schema, required: &[Literal]) -> Result<Vec<ConditionalEffect>> {
        let Self { instantiator, binding, literals, .. } = self;
        literals.clear();
        let mut conditional = Vec::new();
        for effect in &schema.effects {
            each_binding::<Error>(&effect.variables, binding, &mut |binding| {
                let condition =
                    given(&instantiator.expr(&effect.condition, true, binding)?, required);
                instantiator.grow(usize::from(condition != Expr::False))?;
                let changes = (effect.adds.iter().map(|atom| (atom, true)))
                    .chain(effect.deletes.iter().map(|atom| (atom, false)))
                    .filter_map(|(atom, positive)| {
                        let arguments = atom.bind(binding, &mut instantiator.arguments);
                        let literal =
                            instantiator.lookup.0.lookup(atom.predicate, arguments).literal()?;
                        Some(if positive { literal } else { !literal })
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
        Ok(conditional)
    }

    fn numeric_part(&mut self, schema: &Schema, required: &[Literal]) -> Result<Draft> {
        let Self { instantiator, binding, weights, .. } = self;
        let mut draft = Draft { cost: weights.step, ..Draft::default() };
        for update in &schema.updates {
            each_binding::<Error>(&update.variables, binding, &mut |binding| {
                let condition =
                    given(&instantiator.expr(&update.condition, true, binding)?, required);
                if condition != Expr::False {
                    draft.add_update(
                        &mut instantiator.lookup.0.numbers,
                        weights,
                        update,
                        binding,
                        condition,
                    )?;
                }
                instantiator.grow(1).map(|()| true)
            })?;
        }
        for preference in &schema.preferences {
            let weight = weights.of_preference(&preference.name);
            each_binding::<Error>(&preference.variables, binding, &mut |binding| {
                let violated =
                    given(&instantiator.expr(&preference.formula, false, binding)?, required);
                draft.charge(violated, weight.into()).map(|()| true)
            })?;
        }
        Ok(draft)
    }

    fn axioms(&mut self, instances: &[Tuples]) -> Result<Vec<Axiom>> {
        let mut axioms = Vec::new();
        for (rule, instances) in self.model.rules.iter().zip(instances) {
            let stratum = self.model.predicates[rule.head].stratum.unwrap_or_default();
            let (_, body) = rule.opened();
            for row in (0..instances.len()).map(|row| instances.get(row)) {
                let Some(head) = self
                    .instantiator
                    .lookup
                    .0
                    .lookup(rule.head, &row[..rule.parameters.len()])
                    .literal()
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
