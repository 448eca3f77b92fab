//! Lifted formulas: conditions, goals and constraints.

use std::borrow::Cow;
use std::mem::discriminant;
use std::sync::Arc;

use super::model::{ObjectId, PredicateId, Type};
use crate::base::deep;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// A position in the binding. No two variables of one action, rule or goal share a slot.
    Variable(usize),
    Object(ObjectId),
}

impl Term {
    #[inline]
    pub fn value(self, binding: &[ObjectId]) -> ObjectId {
        match self {
            Self::Variable(slot) => binding[slot],
            Self::Object(object) => object,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub slot: usize,
    pub kind: Arc<Type>,
}

/// The object in each variable's slot.
pub type Binding = Vec<ObjectId>;

/// Calls `visit` for each way of binding `variables`, until it returns `Ok(false)`.
/// Returns whether it went through all of them.
pub fn each_binding<E>(
    variables: &[Variable],
    binding: &mut Binding,
    visit: &mut impl FnMut(&mut Binding) -> Result<bool, E>,
) -> Result<bool, E> {
    let Some((first, rest)) = variables.split_first() else {
        return visit(binding);
    };
    if binding.len() <= first.slot {
        binding.resize(first.slot + 1, ObjectId::default());
    }
    for &object in &first.kind.members {
        binding[first.slot] = object;
        if !deep(|| each_binding(rest, binding, visit))? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub predicate: PredicateId,
    pub terms: Vec<Term>,
}

impl Atom {
    /// Writes the arguments into `buffer`, and returns them.
    #[inline]
    pub fn bind<'b>(&self, binding: &[ObjectId], buffer: &'b mut Vec<ObjectId>) -> &'b [ObjectId] {
        buffer.clear();
        buffer.extend(self.terms.iter().map(|term| term.value(binding)));
        buffer
    }
}

/// The temporal operators. Numbers count steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Next,
    WeakNext,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
    Final,
    Yesterday,
    WeakYesterday,
    Once,
    Historically,
    Since,
    AtMostOnce,
    SometimeBefore,
    SometimeAfter,
    Within(u32),
    AlwaysWithin(u32),
    HoldDuring(u32, u32),
    HoldAfter(u32),
}

impl Operator {
    /// Each operator's PDDL name, with zero for its numbers.
    pub const NAMED: [(&str, Self); 21] = [
        ("next", Self::Next),
        ("weak-next", Self::WeakNext),
        ("eventually", Self::Eventually),
        ("sometime", Self::Eventually),
        ("always", Self::Always),
        ("until", Self::Until),
        ("weak-until", Self::WeakUntil),
        ("release", Self::Release),
        ("final", Self::Final),
        ("yesterday", Self::Yesterday),
        ("weak-yesterday", Self::WeakYesterday),
        ("once", Self::Once),
        ("historically", Self::Historically),
        ("since", Self::Since),
        ("at-most-once", Self::AtMostOnce),
        ("sometime-before", Self::SometimeBefore),
        ("sometime-after", Self::SometimeAfter),
        ("within", Self::Within(0)),
        ("always-within", Self::AlwaysWithin(0)),
        ("hold-during", Self::HoldDuring(0, 0)),
        ("hold-after", Self::HoldAfter(0)),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, operator)| operator)
    }

    pub fn operand_count(self) -> usize {
        use Operator::*;
        match self {
            Until | WeakUntil | Release | Since => 2,
            SometimeBefore | SometimeAfter | AlwaysWithin(_) => 2,
            _ => 1,
        }
    }

    pub fn number_count(self) -> usize {
        match self {
            Self::HoldDuring(..) => 2,
            Self::Within(_) | Self::AlwaysWithin(_) | Self::HoldAfter(_) => 1,
            _ => 0,
        }
    }

    pub fn with_numbers(self, numbers: &[u32]) -> Self {
        match (self, numbers) {
            (Self::Within(_), &[bound]) => Self::Within(bound),
            (Self::AlwaysWithin(_), &[bound]) => Self::AlwaysWithin(bound),
            (Self::HoldAfter(_), &[bound]) => Self::HoldAfter(bound),
            (Self::HoldDuring(..), &[from, to]) => Self::HoldDuring(from, to),
            _ => self,
        }
    }

    pub fn is_past(self) -> bool {
        use Operator::*;
        matches!(self, Yesterday | WeakYesterday | Once | Historically | Since)
    }
}

/// `(and)` is true and `(or)` is false. Implication is written with `Or` and `Not`.
pub enum Node {
    Atom(Atom),
    Equal(Term, Term),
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
            Self::Atom(_) | Self::Equal(..) => &[],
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
}

impl Formula {
    pub fn new(node: Node, span: Span) -> Self {
        let past =
            if let Node::Temporal(operator, _) = &node { Some(operator.is_past()) } else { None };
        let has_future = past == Some(false) || node.operands().iter().any(Self::has_future);
        let has_past = past == Some(true) || node.operands().iter().any(Self::has_past);
        Self { node: Arc::new(Shared(node)), span, has_future, has_past }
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

    /// The slots of the variables that are not bound inside the formula, with repeats.
    pub fn free_slots(&self) -> Vec<usize> {
        let (mut used, mut bound) = (Vec::<Term>::new(), Vec::new());
        for (formula, _) in self.walk() {
            match formula.node() {
                Node::Atom(atom) => used.extend(&atom.terms),
                Node::Equal(left, right) => used.extend([left, right]),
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
