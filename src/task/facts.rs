//! The facts of a ground task: its atoms that can change, and then its comparisons.

use std::sync::Arc;

use super::datalog::Tuples;
use super::expr::{Expr, FactId, Literal};
use super::extras::Records;
use super::numeric::Numbers;
use crate::base::error::{Error, Result};
use crate::pddl::{Leaf, Model, ObjectId, PredicateId, write};

pub struct Facts {
    model: Arc<Model>,
    /// The atoms that can ever hold, by predicate.
    pub(super) tuples: Vec<Tuples>,
    /// Each predicate's first fact, then the number of facts. Static predicates have none.
    offsets: Vec<usize>,
    predicates: Vec<PredicateId>,
    pub(super) records: Records,
    pub numbers: Numbers,
}

impl Facts {
    pub(super) fn new(
        model: Arc<Model>,
        tuples: Vec<Tuples>,
        records: Records,
        tallies: Vec<bool>,
    ) -> Self {
        let (mut offsets, mut predicates) = (vec![0], Vec::new());
        for (predicate, tuples) in tuples.iter().enumerate() {
            let count = if model.predicates[predicate].is_static() { 0 } else { tuples.len() };
            predicates.resize(predicates.len() + count, PredicateId::new(predicate));
            offsets.push(predicates.len());
        }
        let numbers = Numbers::new(model.clone(), tallies, predicates.len());
        Self { model, tuples, offsets, predicates, records, numbers }
    }

    pub fn len(&self) -> usize {
        self.atom_count() + self.numbers.tests.len()
    }

    /// The facts from this number on are comparisons.
    pub fn atom_count(&self) -> usize {
        self.predicates.len()
    }

    pub fn of_predicate(
        &self,
        predicate: PredicateId,
    ) -> impl Iterator<Item = FactId> + Clone + use<> {
        (self.offsets[predicate]..self.offsets[predicate.index() + 1]).map(FactId::new)
    }

    /// A literal, or a constant if the atom is static or can never hold.
    #[inline]
    pub fn lookup(&self, predicate: PredicateId, arguments: &[ObjectId]) -> Expr {
        match self.tuples[predicate].find(arguments) {
            None => Expr::False,
            Some(_) if self.model.predicates[predicate].is_static() => Expr::True,
            Some(row) => Literal::new(FactId::new(self.offsets[predicate] + row), true).into(),
        }
    }

    /// A part of a goal. The task must have been grounded with that goal's [`Extras`](super::Extras).
    #[inline]
    pub fn resolve(&self, leaf: Leaf<'_>) -> Result<Expr> {
        let ungrounded = || Error::internal("a part of the goal was not grounded");
        Ok(match leaf {
            Leaf::Atom(predicate, arguments) => self.lookup(predicate, arguments),
            Leaf::Compare(comparison, binding) => match self.numbers.ground(comparison, binding)? {
                Some(test) => self.numbers.find(test).map_err(|_| ungrounded())?,
                None => Expr::False,
            },
            Leaf::Did(action, arguments) => {
                let predicate = self.records.get(&(action.clone(), arguments.map(<[_]>::len)));
                self.lookup(*predicate.ok_or_else(ungrounded)?, arguments.unwrap_or_default())
            }
        })
    }

    /// Whether the predicate stands for a `did`.
    pub fn is_record(&self, predicate: PredicateId) -> bool {
        self.records.values().any(|&own| own == predicate)
    }

    pub fn is_atom(&self, fact: FactId) -> bool {
        fact.index() < self.atom_count()
    }

    /// `None` for a comparison.
    #[inline]
    pub fn predicate(&self, fact: FactId) -> Option<PredicateId> {
        self.predicates.get(fact.index()).copied()
    }

    /// The fact must be [an atom](Self::is_atom).
    #[inline]
    pub fn atom(&self, fact: FactId) -> (PredicateId, &[ObjectId]) {
        let predicate = self.predicates[fact];
        (predicate, self.tuples[predicate].get(fact.index() - self.offsets[predicate]))
    }

    /// Whether it follows from other facts, or from the numbers.
    pub fn is_derived(&self, fact: FactId) -> bool {
        !self.is_atom(fact)
            || !self.model.rules.is_empty()
                && self.model.predicates[self.atom(fact).0].stratum.is_some()
    }

    pub fn name(&self, fact: FactId) -> String {
        if let Some(test) = self.numbers.test(fact) {
            return write::comparison(&self.numbers.comparison(test), &|fluent| {
                write::fluent(&self.model, fluent, &[])
            });
        }
        let (predicate, arguments) = self.atom(fact);
        write::call(&self.model, &self.model.predicates.names()[predicate], arguments)
    }

    /// The expression in PDDL syntax.
    pub fn show(&self, expr: &Expr) -> String {
        expr.to_pddl(&|fact| self.name(fact))
    }
}
