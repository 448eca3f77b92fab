//! Conditions as conjunctions of literals, with a derived fact for everything else.
//!
//! Fast Downward multiplies out three things: disjunctions under a conjunction, negated atoms of
//! variables with many values, and the negation of a derived fact with several long rules. None
//! of them is left: a definition is one conjunction, or a disjunction of two-valued facts.

use rustc_hash::FxHashMap;

use crate::base::deep;
use crate::task::{Expr, FactId, Literal};

/// A derived fact holds if all literals of one of its rules do.
pub type Rules = Vec<Vec<Literal>>;

pub struct Flattener<'a> {
    /// The fact of the first definition. Each uses only those before it.
    first: usize,
    pub definitions: Vec<Rules>,
    known: FxHashMap<Expr, Literal>,
    /// Whether the planner may see a fact as one of many values of a variable.
    is_many_valued: &'a dyn Fn(FactId) -> bool,
}

impl<'a> Flattener<'a> {
    pub fn new(first: usize, is_many_valued: &'a dyn Fn(FactId) -> bool) -> Self {
        Self { first, definitions: Vec::new(), known: FxHashMap::default(), is_many_valued }
    }

    /// Literals that together are `expr`. At most `negations` of them deny a many-valued fact.
    pub fn conjunction(&mut self, expr: &Expr, negations: usize) -> Vec<Literal> {
        let is_many_valued = self.is_many_valued;
        let is_awkward =
            |literal: &Literal| !literal.is_positive() && is_many_valued(literal.fact());
        let hides = expr.required().filter(is_awkward).count() > negations;
        let flatten = |part: &Expr| match part.literal() {
            Some(literal) if !(hides && is_awkward(&literal)) => literal,
            _ => self.derived(part),
        };
        expr.conjuncts().iter().map(flatten).collect()
    }

    /// A literal of a two-valued fact that is `expr`.
    pub fn literal(&mut self, expr: &Expr) -> Literal {
        match expr.literal() {
            Some(literal) if !(self.is_many_valued)(literal.fact()) => literal,
            _ => self.derived(expr),
        }
    }

    /// As [`literal`](Self::literal), but nothing at all for what always holds.
    pub fn condition(&mut self, expr: &Expr) -> Vec<Literal> {
        if *expr == Expr::True { Vec::new() } else { vec![self.literal(expr)] }
    }

    /// A derived fact that is `expr`. Only its rule for a bare literal denies a many-valued fact.
    pub fn derived(&mut self, expr: &Expr) -> Literal {
        if let Some(&known) = self.known.get(expr) {
            return known;
        }
        let rules = deep(|| match expr {
            Expr::Literal(literal) => vec![vec![*literal]],
            Expr::True | Expr::And(_) => vec![self.conjunction(expr, 0)],
            Expr::False | Expr::Or(_) => {
                expr.operands().iter().map(|part| vec![self.literal(part)]).collect()
            }
        });
        let head = Literal::new(FactId::new(self.first + self.definitions.len()), true);
        self.definitions.push(rules);
        self.known.insert(expr.clone(), head);
        head
    }
}
