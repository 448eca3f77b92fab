//! The lifted model: a domain and a problem with every name resolved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::formula::{Atom, Formula, Node, Term, Variable};
use super::names::Names;
use crate::base::error::Error;
use crate::base::ids::ids;
use crate::base::source::Source;

ids! {
    ObjectId;
    TypeId;
    PredicateId;
    FunctionId;
    SchemaId;
}

pub type Cost = u64;

/// A declared type, or an `(either …)` of several.
#[derive(Debug, Default)]
pub struct Type {
    pub name: String,
    /// Its objects and those of its subtypes, in order of declaration.
    pub members: Vec<ObjectId>,
}

impl Type {
    pub fn new(name: String, mut members: Vec<ObjectId>) -> Arc<Self> {
        members.sort_unstable();
        members.dedup();
        Arc::new(Self { name, members })
    }

    pub fn contains(&self, object: ObjectId) -> bool {
        self.members.binary_search(&object).is_ok()
    }
}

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GroundAtom {
    pub predicate: PredicateId,
    pub arguments: Vec<ObjectId>,
}

/// For all `variables`: when `condition` holds, add and delete these atoms.
#[derive(Clone)]
pub struct Effect {
    pub variables: Vec<Variable>,
    pub condition: Formula,
    pub adds: Vec<Atom>,
    pub deletes: Vec<Atom>,
}

#[derive(Clone)]
pub enum CostTerm {
    Constant(Cost),
    Function(FunctionId, Vec<Term>),
}

#[derive(Clone)]
pub struct Schema {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub precondition: Formula,
    pub effects: Vec<Effect>,
    pub costs: Vec<CostTerm>,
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
        while let Node::Exists(more, inner) = body.node() {
            variables.extend(more);
            body = inner;
        }
        (variables, body)
    }
}

#[derive(Clone, Default)]
pub struct Function {
    pub arity: usize,
    pub values: FxHashMap<Vec<ObjectId>, Cost>,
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
    pub init: Vec<GroundAtom>,
    /// An error here matters only if no other goal replaces this one.
    pub goal: Option<Result<Sourced, Error>>,
    pub constraints: Vec<Sourced>,
    /// Whether the problem minimizes `total-cost`. Otherwise every action costs one.
    pub has_costs: bool,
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

    /// What an action costs, or `None` if that is undefined, which makes it inapplicable.
    pub fn cost(&self, schema: &Schema, binding: &[ObjectId]) -> Option<Cost> {
        if !self.has_costs {
            return Some(1);
        }
        let value = |term: &CostTerm| match term {
            CostTerm::Constant(cost) => Some(*cost),
            CostTerm::Function(function, terms) => {
                let arguments: Vec<_> = terms.iter().map(|term| term.value(binding)).collect();
                self.functions[*function].values.get(&arguments).copied()
            }
        };
        schema.costs.iter().map(value).sum()
    }
}
