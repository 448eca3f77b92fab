//! Propositional formulas over facts, in negation normal form.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Deref, Not};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::base::bits::{self, Word};
use crate::base::deep;

crate::base::ids::ids! {
    /// A ground atom that can change, or a comparison. It is one bit of a state.
    FactId;
}

/// A fact or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    #[inline]
    pub fn new(fact: FactId, positive: bool) -> Self {
        Self(fact.index() as u32 * 2 + u32::from(!positive))
    }

    #[inline]
    pub fn fact(self) -> FactId {
        FactId::new(self.index() / 2)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// A number below twice the number of facts.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn holds(self, state: &[Word]) -> bool {
        bits::get(state, self.fact().index()) == self.is_positive()
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Built by [`Expr::and`] and [`Expr::or`], so constants stand alone and junctions alternate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Expr {
    #[default]
    True,
    False,
    Literal(Literal),
    And(Arc<Operands>),
    Or(Arc<Operands>),
}

/// The literals in order, then the rest. Its traits are written out to guard the stack.
#[derive(Debug, Eq)]
pub struct Operands {
    parts: Vec<Expr>,
    /// Kept, so that hashing every level of a deep formula stays linear.
    hash: u64,
}

impl Operands {
    fn new(parts: Vec<Expr>) -> Arc<Self> {
        Arc::new(Self { hash: FxBuildHasher.hash_one(&parts), parts })
    }
}

impl Deref for Operands {
    type Target = [Expr];

    fn deref(&self) -> &[Expr] {
        &self.parts
    }
}

impl PartialEq for Operands {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && deep(|| self.parts == other.parts)
    }
}

impl Hash for Operands {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Drop for Operands {
    fn drop(&mut self) {
        deep(|| self.parts.clear());
    }
}

impl From<Literal> for Expr {
    fn from(literal: Literal) -> Self {
        Self::Literal(literal)
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Expr {
    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, parts)
    }

    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, parts)
    }

    /// The conjunction if `all`, else the disjunction.
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut operands = Vec::new();
        for part in parts {
            match (&part, all) {
                (Self::True, true) | (Self::False, false) => {}
                (Self::True | Self::False, _) => return part,
                (Self::And(inner), true) | (Self::Or(inner), false) => {
                    operands.extend_from_slice(inner)
                }
                _ => operands.push(part),
            }
        }
        operands.sort_by_key(|part| part.literal().map_or(usize::MAX, Literal::index));
        operands.dedup();
        let clash =
            |pair: &[Self]| pair[0].literal().is_some_and(|l| pair[1].literal() == Some(!l));
        match operands.len() {
            _ if operands.windows(2).any(clash) => (!all).into(),
            0 => all.into(),
            1 => operands.remove(0),
            _ if all => Self::And(Operands::new(operands)),
            _ => Self::Or(Operands::new(operands)),
        }
    }

    pub fn literal(&self) -> Option<Literal> {
        if let Self::Literal(literal) = self { Some(*literal) } else { None }
    }

    pub fn operands(&self) -> &[Self] {
        if let Self::And(parts) | Self::Or(parts) = self { parts } else { &[] }
    }

    /// The expression as a conjunction.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::True | Self::And(_) => self.operands(),
            _ => std::slice::from_ref(self),
        }
    }

    /// The expression as a disjunction.
    pub fn disjuncts(&self) -> &[Self] {
        match self {
            Self::False | Self::Or(_) => self.operands(),
            _ => std::slice::from_ref(self),
        }
    }

    /// The literals among the conjuncts, in order.
    pub fn required(&self) -> impl Iterator<Item = Literal> + Clone {
        self.conjuncts().iter().map_while(Self::literal)
    }

    /// Every literal, with repeats.
    pub fn literals(&self) -> impl Iterator<Item = Literal> + Clone {
        let (mut current, mut pending) = (std::slice::from_ref(self).iter(), Vec::new());
        std::iter::from_fn(move || {
            loop {
                match current.next() {
                    Some(Self::Literal(literal)) => return Some(*literal),
                    Some(Self::True | Self::False) => {}
                    Some(junction) => pending.push(junction.operands()),
                    None => current = pending.pop()?.iter(),
                }
            }
        })
    }

    #[inline]
    pub fn holds(&self, state: &[Word]) -> bool {
        match self {
            Self::True => true,
            Self::False => false,
            Self::Literal(literal) => literal.holds(state),
            _ => self.junction_holds(state),
        }
    }

    fn junction_holds(&self, state: &[Word]) -> bool {
        let all = matches!(self, Self::And(_));
        let decides = |part: &Self| match part {
            Self::Literal(literal) => literal.holds(state) != all,
            _ => deep(|| part.junction_holds(state)) != all,
        };
        self.operands().iter().any(decides) != all
    }

    /// Replaces each literal, and simplifies.
    pub fn substitute(&self, replace: &mut impl FnMut(Literal) -> Self) -> Self {
        match self {
            Self::True | Self::False => self.clone(),
            Self::Literal(literal) => replace(*literal),
            Self::And(parts) | Self::Or(parts) => deep(|| {
                Self::junction(
                    matches!(self, Self::And(_)),
                    parts.iter().map(|part| part.substitute(replace)),
                )
            }),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::True => Self::False,
            Self::False => Self::True,
            Self::Literal(literal) => (!*literal).into(),
            Self::And(parts) | Self::Or(parts) => deep(|| {
                Self::junction(matches!(self, Self::Or(_)), parts.iter().map(Self::negated))
            }),
        }
    }

    pub fn to_pddl(&self, name: &impl Fn(FactId) -> String) -> String {
        let mut text = String::new();
        self.write_pddl(name, &mut text);
        text
    }

    fn write_pddl(&self, name: &impl Fn(FactId) -> String, text: &mut String) {
        match self {
            Self::Literal(literal) if literal.is_positive() => text.push_str(&name(literal.fact())),
            Self::Literal(literal) => text.push_str(&format!("(not {})", name(literal.fact()))),
            _ => {
                text.push_str(if matches!(self, Self::True | Self::And(_)) {
                    "(and"
                } else {
                    "(or"
                });
                for part in self.operands() {
                    text.push(' ');
                    deep(|| part.write_pddl(name, text));
                }
                text.push(')');
            }
        }
    }
}
