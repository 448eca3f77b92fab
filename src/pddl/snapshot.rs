//! States of the lifted model, and the statements that are true or false in one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::formula::Node;
use super::quantity::{Comparison, Fluent, Number, Quantity};
use super::term::{FunctionId, ObjectId, PredicateId, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroundAtom {
    pub predicate: PredicateId,
    pub arguments: Vec<ObjectId>,
}

/// The values of the functions. One that has none is undefined.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(BTreeMap<FunctionId, BTreeMap<Vec<ObjectId>, Number>>);

impl Values {
    pub fn get(&self, function: FunctionId, arguments: &[ObjectId]) -> Option<&Number> {
        self.0.get(&function)?.get(arguments)
    }

    /// Returns the earlier value.
    pub fn set(
        &mut self,
        function: FunctionId,
        arguments: Vec<ObjectId>,
        value: Number,
    ) -> Option<Number> {
        self.0.entry(function).or_default().insert(arguments, value)
    }

    /// As [`set`](Self::set); `None` makes it undefined.
    pub fn replace(
        &mut self,
        function: FunctionId,
        arguments: &[ObjectId],
        value: Option<Number>,
    ) -> Option<Number> {
        if let Some(value) = value {
            return self.set(function, arguments.to_vec(), value);
        }
        let earlier = self.0.get_mut(&function)?.remove(arguments);
        // Equal values have to compare equal.
        self.0.retain(|_, values| !values.is_empty());
        earlier
    }

    pub fn of_function(
        &self,
        function: FunctionId,
    ) -> impl Iterator<Item = (&[ObjectId], &Number)> {
        self.0
            .get(&function)
            .into_iter()
            .flatten()
            .map(|(arguments, value)| (&arguments[..], value))
    }

    pub fn of_fluent(
        &self,
        Fluent { function, terms }: &Fluent,
        binding: &[ObjectId],
    ) -> Option<&Number> {
        self.get(*function, &Vec::from_iter(terms.iter().map(|term| term.value(binding))))
    }

    pub fn evaluate(&self, quantity: &Quantity, binding: &[ObjectId]) -> Option<Number> {
        quantity.value(&mut |leaf| match leaf {
            Quantity::Fluent(fluent) => self.of_fluent(fluent, binding).cloned(),
            _ => None,
        })
    }

    pub fn satisfy(&self, comparison: &Comparison, binding: &[ObjectId]) -> bool {
        let [left, right] =
            [&comparison.left, &comparison.right].map(|side| self.evaluate(side, binding));
        left.zip(right).is_some_and(|(left, right)| comparison.comparator.accepts(left.cmp(&right)))
    }
}

/// A state: the atoms that hold, static ones included and derived ones not, and the numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Snapshot {
    pub atoms: Vec<GroundAtom>,
    pub values: Values,
}

/// A [`Proposition`] that borrows its parts.
#[derive(Clone, Copy)]
pub enum Leaf<'a> {
    Atom(PredicateId, &'a [ObjectId]),
    /// A comparison, and the binding of its variables.
    Compare(&'a Comparison, &'a [ObjectId]),
    Did(&'a Arc<str>, Option<&'a [ObjectId]>),
}

impl<'a> Leaf<'a> {
    /// `None` unless the node is an atom, a comparison or a `did`. The arguments go into `buffer`.
    #[inline]
    pub fn of(
        node: &'a Node,
        binding: &'a [ObjectId],
        buffer: &'a mut Vec<ObjectId>,
    ) -> Option<Self> {
        Some(match node {
            Node::Atom(atom) => Self::Atom(atom.predicate, atom.bind(binding, buffer)),
            Node::Compare(comparison) => Self::Compare(comparison, binding),
            Node::Did(did) => {
                buffer.clear();
                buffer.extend(did.terms.iter().flatten().map(|term| term.value(binding)));
                Self::Did(&did.action, did.terms.as_ref().map(|_| &buffer[..]))
            }
            _ => return None,
        })
    }

    pub fn to_proposition(self) -> Proposition {
        match self {
            Self::Atom(predicate, arguments) => {
                Proposition::Atom(GroundAtom { predicate, arguments: arguments.to_vec() })
            }
            Self::Compare(comparison, binding) => Proposition::Compare(Arc::new(
                comparison.map_terms(&|term| Term::Object(term.value(binding))),
            )),
            Self::Did(action, arguments) => {
                Proposition::Did(action.clone(), arguments.map(<[_]>::to_vec))
            }
        }
    }
}

/// What a ground goal is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Proposition {
    Atom(GroundAtom),
    Compare(Arc<Comparison>),
    /// The last step was this action; without arguments, any instance of it.
    Did(Arc<str>, Option<Vec<ObjectId>>),
}

impl Proposition {
    pub fn as_leaf(&self) -> Leaf<'_> {
        match self {
            Self::Atom(atom) => Leaf::Atom(atom.predicate, &atom.arguments),
            Self::Compare(comparison) => Leaf::Compare(comparison, &[]),
            Self::Did(action, arguments) => Leaf::Did(action, arguments.as_deref()),
        }
    }
}
