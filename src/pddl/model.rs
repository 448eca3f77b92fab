//! The lifted model: a domain and a problem with every name resolved.

use std::ops::Range;
use std::sync::Arc;

use super::formula::{Formula, Node};
use super::names::Names;
use super::quantity::{Arithmetic, Fluent, Quantity};
use super::snapshot::Snapshot;
use super::term::{Atom, FunctionId, ObjectId, PredicateId, Type, TypeId, Variable};
use crate::base::error::Error;
use crate::base::source::Source;

pub type Cost = u64;

#[derive(Clone, Copy, Default)]
pub struct Predicate {
    pub arity: usize,
    /// Some action changes it.
    pub fluent: bool,
    /// For a derived predicate, the round of evaluation that settles it.
    pub stratum: Option<usize>,
    /// A derived predicate that depends on itself.
    pub recursive: bool,
}

impl Predicate {
    pub fn is_static(&self) -> bool {
        !self.fluent && self.stratum.is_none()
    }
}

/// For all `variables`: when `condition` holds, add and delete these atoms.
#[derive(Clone)]
pub struct Effect {
    pub variables: Vec<Variable>,
    pub condition: Formula,
    pub adds: Vec<Atom>,
    pub deletes: Vec<Atom>,
}

/// For all `variables`: when `condition` holds, change `target`. Conditions and values are read in
/// the state before the action. Several updates of one fluent take effect in order.
#[derive(Clone)]
pub struct Update {
    pub variables: Vec<Variable>,
    pub condition: Formula,
    pub target: Fluent,
    /// How the value is combined with the old one; `None` for `assign`.
    pub operation: Option<Arithmetic>,
    pub value: Quantity,
}

/// One wish for each binding of `variables`. Its name is empty if it has none.
#[derive(Clone)]
pub struct Preference {
    pub name: Arc<str>,
    pub variables: Vec<Variable>,
    pub formula: Formula,
    pub source: Arc<Source>,
}

/// An action or, if it has `oneof` effects, one of its outcomes.
#[derive(Clone)]
pub struct Schema {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub precondition: Formula,
    /// Those of the precondition. Each step that violates one counts.
    pub preferences: Vec<Preference>,
    pub effects: Vec<Effect>,
    pub updates: Vec<Update>,
    /// The outcomes of its action: schemas in a row that differ only in their effects.
    pub outcomes: Range<usize>,
}

/// A `:derived` definition. The head's arguments are the parameters.
#[derive(Clone)]
pub struct Rule {
    pub head: PredicateId,
    pub parameters: Vec<Variable>,
    pub body: Formula,
}

impl Rule {
    /// The parameters and the variables of the outermost `exists`, and the body below those.
    pub fn opened(&self) -> (Vec<&Variable>, &Formula) {
        let (mut variables, mut body) = (Vec::from_iter(&self.parameters), &self.body);
        loop {
            match body.node() {
                Node::Exists(more, inner) => {
                    variables.extend(more);
                    body = inner;
                }
                Node::And(parts) | Node::Or(parts) if parts.len() == 1 => body = &parts[0],
                _ => return (variables, body),
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Function {
    pub arity: usize,
    /// Some action changes it.
    pub fluent: bool,
}

#[derive(Clone)]
pub struct Metric {
    pub maximizes: bool,
    pub quantity: Quantity,
}

/// A formula with the text that its spans point into.
#[derive(Clone)]
pub struct Sourced {
    pub formula: Formula,
    pub source: Arc<Source>,
}

#[derive(Clone, Default)]
pub struct Model {
    pub domain_name: String,
    pub problem_name: String,
    pub types: Names<Arc<Type>>,
    pub objects: Names<()>,
    pub predicates: Names<Predicate>,
    pub functions: Names<Function>,
    pub schemas: Vec<Schema>,
    pub rules: Vec<Rule>,
    pub init: Snapshot,
    /// An error here matters only if no other goal replaces this one.
    pub goal: Option<Result<Sourced, Error>>,
    pub constraints: Vec<Sourced>,
    /// Those of `:goal`. One without a future operator is read at the last state.
    pub goal_preferences: Vec<Preference>,
    /// Those of `:constraints`, which are read at the first state.
    pub constraint_preferences: Vec<Preference>,
    /// Without one, the number of steps is minimized.
    pub metric: Option<Metric>,
    pub warnings: Vec<Error>,
}

impl Model {
    /// The type `object`.
    pub const ANY: TypeId = TypeId::new(0);

    pub fn named(domain: &str, problem: &str) -> Self {
        let mut model =
            Self { domain_name: domain.into(), problem_name: problem.into(), ..Self::default() };
        model.types.declare("object", Arc::default());
        model
    }

    /// Keeps the first warning of each kind.
    pub fn warn(&mut self, warning: Option<Error>) {
        let is_new = |new: &Error| self.warnings.iter().all(|old| old.message() != new.message());
        let warning = warning.filter(is_new);
        self.warnings.extend(warning);
    }

    pub fn object(&self, name: &str) -> Option<ObjectId> {
        self.objects.find(name).map(ObjectId::new)
    }

    pub fn predicate(&self, name: &str) -> Option<PredicateId> {
        self.predicates.find(name).map(PredicateId::new)
    }

    pub fn function(&self, name: &str) -> Option<FunctionId> {
        self.functions.find(name).map(FunctionId::new)
    }

    /// Whether some action has several outcomes.
    pub fn is_nondeterministic(&self) -> bool {
        self.schemas.iter().any(|schema| schema.outcomes.len() > 1)
    }

    /// For each function, whether it is a *tally*: actions only add to it or take from it, and
    /// nothing reads it but the metric, nor does any of `read`. A tally is no part of the state.
    pub fn tallies<'a>(&'a self, read: impl Iterator<Item = &'a Fluent>) -> Vec<bool> {
        let mut tallies: Vec<_> =
            (0..self.functions.len()).map(|id| self.functions[id].fluent).collect();
        let mut conditions = Vec::from_iter(self.rules.iter().map(|rule| &rule.body));
        for schema in &self.schemas {
            conditions.push(&schema.precondition);
            conditions.extend(schema.preferences.iter().map(|preference| &preference.formula));
            conditions.extend(schema.effects.iter().map(|effect| &effect.condition));
            for Update { condition, target, operation, value, .. } in &schema.updates {
                conditions.push(condition);
                tallies[target.function] &=
                    matches!(operation, Some(Arithmetic::Add | Arithmetic::Subtract));
                value.fluents().for_each(|fluent| tallies[fluent.function] = false);
            }
        }
        let compared = conditions.into_iter().flat_map(Formula::fluents);
        compared.chain(read).for_each(|fluent| tallies[fluent.function] = false);
        tallies
    }

    /// The function that is an action cost: the metric minimizes just it, and it only increases.
    pub fn cost_function(&self) -> Option<FunctionId> {
        let Metric { maximizes: false, quantity: Quantity::Fluent(fluent), .. } =
            self.metric.as_ref()?
        else {
            return None;
        };
        let mut updates = self.schemas.iter().flat_map(|schema| &schema.updates);
        let increases = |update: &Update| {
            update.target.function != fluent.function || update.operation == Some(Arithmetic::Add)
        };
        (fluent.terms.is_empty() && updates.all(increases)).then_some(fluent.function)
    }
}
