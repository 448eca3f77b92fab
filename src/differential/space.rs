//! The whole state space of a small task, by the plainest reading of PDDL.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::pddl::{
    Binding, Formula, Model, Node, Number, ObjectId, PredicateId, Quantity, Schema, Snapshot,
    Values, Variable, each_binding, write,
};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    /// Derived ones included.
    pub atoms: BTreeSet<(PredicateId, Vec<ObjectId>)>,
    pub values: Values,
}

/// The action that led to a state.
pub type Last<'a> = Option<(&'a str, &'a [ObjectId])>;

pub struct Move {
    pub name: String,
    pub arguments: Binding,
    /// Each outcome's state, and what it adds to the metric.
    pub outcomes: Vec<(usize, Number)>,
}

impl Move {
    pub fn last(&self) -> Last<'_> {
        Some((&self.name, &self.arguments))
    }

    pub fn text(&self, model: &Model) -> String {
        write::call(model, &self.name, &self.arguments)
    }
}

/// State zero is the start.
pub struct Space {
    pub states: Vec<State>,
    pub moves: Vec<Vec<Move>>,
}

pub fn bindings(variables: &[Variable], outer: &[ObjectId]) -> Vec<Binding> {
    let mut all = Vec::new();
    let Ok(_) = each_binding::<Infallible>(variables, &mut outer.to_vec(), &mut |binding| {
        all.push(binding.clone());
        Ok(true)
    });
    all
}

impl State {
    pub fn of(model: &Model, snapshot: &Snapshot) -> Self {
        let atoms = snapshot.atoms.iter().map(|atom| (atom.predicate, atom.arguments.clone()));
        Self { atoms: atoms.collect(), values: snapshot.values.clone() }.derived(model)
    }

    pub fn holds(&self, formula: &Formula, binding: &[ObjectId], last: Last<'_>) -> bool {
        let objects = |terms: &[crate::pddl::Term]| {
            Vec::from_iter(terms.iter().map(|term| term.value(binding)))
        };
        match formula.node() {
            Node::Atom(atom) => self.atoms.contains(&(atom.predicate, objects(&atom.terms))),
            Node::Equal(left, right) => left.value(binding) == right.value(binding),
            Node::Compare(comparison) => self.values.satisfy(comparison, binding),
            Node::Did(did) => last.is_some_and(|(name, arguments)| {
                *did.action == *name
                    && did.terms.as_ref().is_none_or(|terms| objects(terms) == arguments)
            }),
            Node::Not(body) => !self.holds(body, binding, last),
            Node::And(parts) => parts.iter().all(|part| self.holds(part, binding, last)),
            Node::Or(parts) => parts.iter().any(|part| self.holds(part, binding, last)),
            Node::Forall(variables, body) => {
                bindings(variables, binding).iter().all(|own| self.holds(body, own, last))
            }
            Node::Exists(variables, body) => {
                bindings(variables, binding).iter().any(|own| self.holds(body, own, last))
            }
            Node::Temporal(..) => panic!("a temporal operator in a condition"),
        }
    }

    fn derived(mut self, model: &Model) -> Self {
        self.atoms.retain(|atom| model.predicates[atom.0].stratum.is_none());
        for stratum in (0..=model.rules.len()).map(Some) {
            let mut size = usize::MAX;
            while std::mem::replace(&mut size, self.atoms.len()) != size {
                for rule in
                    model.rules.iter().filter(|rule| model.predicates[rule.head].stratum == stratum)
                {
                    for binding in bindings(&rule.parameters, &[]) {
                        if self.holds(&rule.body, &binding, None) {
                            self.atoms.insert((rule.head, binding));
                        }
                    }
                }
            }
        }
        self
    }

    /// `None` if an effect is undefined.
    fn after(&self, model: &Model, schema: &Schema, arguments: &[ObjectId]) -> Option<Self> {
        let firing = |variables, condition| {
            bindings(variables, arguments)
                .into_iter()
                .filter(move |own| self.holds(condition, own, None))
        };
        let (mut next, mut adds, buffer) = (self.clone(), Vec::new(), &mut Vec::new());
        for effect in &schema.effects {
            for binding in firing(&effect.variables, &effect.condition) {
                for atom in &effect.deletes {
                    next.atoms.remove(&(atom.predicate, atom.bind(&binding, buffer).to_vec()));
                }
                adds.extend(
                    effect
                        .adds
                        .iter()
                        .map(|atom| (atom.predicate, atom.bind(&binding, buffer).to_vec())),
                );
            }
        }
        next.atoms.extend(adds);
        for update in &schema.updates {
            for binding in firing(&update.variables, &update.condition) {
                let mut value = self.values.evaluate(&update.value, &binding)?;
                if let Some(operation) = update.operation {
                    value = operation
                        .apply(next.values.of_fluent(&update.target, &binding)?.clone(), value)?;
                }
                let target = update.target.terms.iter().map(|term| term.value(&binding)).collect();
                next.values.set(update.target.function, target, value);
            }
        }
        Some(next.derived(model))
    }
}

/// The metric of a plan that ends with these values, steps and violations; its length without one.
pub fn metric(model: &Model, values: &Values, steps: usize, violated: &[Arc<str>]) -> Number {
    let count = |count: usize| Number::from_integer(count.into());
    let leaf = &mut |leaf: &Quantity| match leaf {
        Quantity::Violations(name) => {
            Some(count(violated.iter().filter(|own| *own == name).count()))
        }
        Quantity::TotalTime => Some(count(steps)),
        _ => values.evaluate(leaf, &[]),
    };
    model.metric.as_ref().map_or(count(steps), |metric| metric.quantity.value(leaf).unwrap())
}

impl Space {
    /// `None` if there are more than `limit` states. The metric must be a sum without a constant,
    /// and read no fluent but `total-cost`.
    pub fn explore(model: &Model, start: State, limit: usize) -> Option<Self> {
        let total = model.function("total-cost").unwrap();
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let mut space = Self { states: vec![start], moves: Vec::new() };
        while let Some(state) = space.states.get(space.moves.len()).cloned() {
            let mut moves = Vec::new();
            for (_, schema) in
                model.schemas.iter().enumerate().filter(|(id, own)| own.outcomes.start == *id)
            {
                for arguments in bindings(&schema.parameters, &[]) {
                    let outcomes = model.schemas[schema.outcomes.clone()]
                        .iter()
                        .map(|own| state.after(model, own, &arguments));
                    let applies = state.holds(&schema.precondition, &arguments, None);
                    let Some(outcomes) =
                        applies.then(|| outcomes.collect::<Option<Vec<_>>>()).flatten()
                    else {
                        continue;
                    };
                    let broken = schema
                        .preferences
                        .iter()
                        .filter(|own| !state.holds(&own.formula, &arguments, None));
                    let violated: Vec<_> = broken.map(|own| own.name.clone()).collect();
                    let number = |mut next: State| {
                        let cost = metric(model, &next.values, 1, &violated);
                        next.values.set(total, Vec::new(), Number::default());
                        let number = *numbers.entry(next).or_insert_with_key(|next| {
                            space.states.push(next.clone());
                            space.states.len() - 1
                        });
                        (number, cost)
                    };
                    let outcomes = outcomes.into_iter().map(number).collect();
                    moves.push(Move { name: schema.name.clone(), arguments, outcomes });
                }
            }
            space.moves.push(moves);
            if space.states.len() > limit {
                return None;
            }
        }
        Some(space)
    }
}
