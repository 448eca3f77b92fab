//! Lifted formulas: conditions, goals and constraints.

use std::borrow::Cow;
use std::mem::discriminant;
use std::sync::Arc;

use super::operator::Operator;
use super::quantity::{Comparison, Fluent};
use super::term::{Atom, Term, Variable};
use crate::base::deep;
use crate::base::source::Span;

/// Holds in the state that this action led to. Without terms, any instance counts.
#[derive(Clone, Debug)]
pub struct Did {
    pub action: Arc<str>,
    pub terms: Option<Vec<Term>>,
}

/// `(and)` is true and `(or)` is false. Implication is written with `Or` and `Not`.
pub enum Node {
    Atom(Atom),
    Equal(Term, Term),
    Compare(Box<Comparison>),
    Did(Did),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Forall(Vec<Variable>, Formula),
    Exists(Vec<Variable>, Formula),
    Temporal(Operator, Vec<Formula>),
}

impl Node {
    pub fn operands(&self) -> &[Formula] {
        match self {
            Self::Atom(_) | Self::Equal(..) | Self::Compare(_) | Self::Did(_) => &[],
            Self::Not(body) | Self::Forall(_, body) | Self::Exists(_, body) => {
                std::slice::from_ref(body)
            }
            Self::And(parts) | Self::Or(parts) | Self::Temporal(_, parts) => parts,
        }
    }
}

struct Shared(Node);

impl Drop for Shared {
    fn drop(&mut self) {
        if !self.0.operands().is_empty() {
            let node = std::mem::replace(&mut self.0, Node::And(Vec::new()));
            deep(|| drop(node));
        }
    }
}

#[derive(Clone)]
pub struct Formula {
    node: Arc<Shared>,
    pub span: Span,
    has_future: bool,
    has_past: bool,
    has_extras: bool,
}

impl Formula {
    pub fn new(node: Node, span: Span) -> Self {
        let past =
            if let Node::Temporal(operator, _) = &node { Some(operator.is_past()) } else { None };
        let has_future = past == Some(false) || node.operands().iter().any(Self::has_future);
        let has_past = past == Some(true) || node.operands().iter().any(Self::has_past);
        let has_extras = matches!(node, Node::Compare(_) | Node::Did(_))
            || node.operands().iter().any(Self::has_extras);
        Self { node: Arc::new(Shared(node)), span, has_future, has_past, has_extras }
    }

    pub fn constant(value: bool, span: Span) -> Self {
        Self::new(if value { Node::And(Vec::new()) } else { Node::Or(Vec::new()) }, span)
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Self::new(Node::Not(self), span)
    }

    pub fn node(&self) -> &Node {
        &self.node.0
    }

    pub fn has_future(&self) -> bool {
        self.has_future
    }

    pub fn has_past(&self) -> bool {
        self.has_past
    }

    /// Whether it has a comparison or a `did`.
    pub fn has_extras(&self) -> bool {
        self.has_extras
    }

    pub fn is_temporal(&self) -> bool {
        self.has_future || self.has_past
    }

    /// The parts of the top-level conjunction, however it is nested.
    pub fn conjuncts(&self) -> Vec<&Self> {
        self.leaves(true)
    }

    /// The operands of an `and` or `or`, with those of the same kind nested in it opened up.
    pub fn flattened(&self) -> Cow<'_, [Self]> {
        let operands = self.node().operands();
        if operands.iter().all(|part| discriminant(part.node()) != discriminant(self.node())) {
            return operands.into();
        }
        self.leaves(matches!(self.node(), Node::And(_))).into_iter().cloned().collect()
    }

    fn leaves(&self, all: bool) -> Vec<&Self> {
        let (mut pending, mut found) = (vec![self], Vec::new());
        while let Some(formula) = pending.pop() {
            match (formula.node(), all) {
                (Node::And(parts), true) | (Node::Or(parts), false) => {
                    pending.extend(parts.iter().rev())
                }
                _ => found.push(formula),
            }
        }
        found
    }

    /// Every subformula in reading order, with whether it stands under an even number of `not`.
    pub fn walk(&self) -> impl Iterator<Item = (&Self, bool)> {
        let mut pending = vec![(self, true)];
        std::iter::from_fn(move || {
            let (formula, positive) = pending.pop()?;
            let inner = positive != matches!(formula.node(), Node::Not(_));
            pending.extend(formula.node().operands().iter().rev().map(|part| (part, inner)));
            Some((formula, positive))
        })
    }

    /// The fluents in its comparisons, with repeats.
    pub fn fluents(&self) -> impl Iterator<Item = &Fluent> {
        let parts = self.has_extras.then(|| self.walk()).into_iter().flatten();
        parts
            .filter_map(|(part, _)| {
                if let Node::Compare(own) = part.node() { Some(own.fluents()) } else { None }
            })
            .flatten()
    }

    /// The slots of the variables that are not bound inside the formula, with repeats.
    pub fn free_slots(&self) -> Vec<usize> {
        let (mut used, mut bound) = (Vec::<Term>::new(), Vec::new());
        for (formula, _) in self.walk() {
            match formula.node() {
                Node::Atom(atom) => used.extend(&atom.terms),
                Node::Equal(left, right) => used.extend([left, right]),
                Node::Compare(comparison) => {
                    used.extend(comparison.fluents().flat_map(|fluent| &fluent.terms))
                }
                Node::Did(did) => used.extend(did.terms.iter().flatten()),
                Node::Forall(variables, _) | Node::Exists(variables, _) => {
                    bound.extend(variables.iter().map(|variable| variable.slot));
                }
                _ => {}
            }
        }
        bound.sort_unstable();
        let free = |term| match term {
            Term::Variable(slot) if bound.binary_search(&slot).is_err() => Some(slot),
            _ => None,
        };
        used.into_iter().filter_map(free).collect()
    }
}
