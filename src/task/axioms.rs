//! Ground rules for derived facts.

use super::FactId;
use super::expr::Expr;
use crate::base::bits::{self, Word};
use crate::base::lists::Lists;

/// `head` holds if `body` does. Without any such rule that applies, it is false.
pub struct Axiom {
    pub head: FactId,
    pub body: Expr,
    pub stratum: usize,
}

#[derive(Default)]
pub struct Axioms {
    /// By stratum.
    pub rules: Vec<Axiom>,
    /// For each fact, the earlier rules of its stratum that must be tried again once it holds.
    retry: Lists<u32>,
}

impl Axioms {
    pub fn new(mut rules: Vec<Axiom>, facts: usize) -> Self {
        if rules.is_empty() {
            return Self::default();
        }
        rules.sort_by_key(|rule| rule.stratum);
        let uses = rules.iter().enumerate().flat_map(|(number, rule)| {
            let positive = rule.body.literals().filter(|literal| literal.is_positive());
            positive.map(move |literal| (literal.fact().index(), number as u32))
        });
        Self { retry: Lists::group(facts, uses), rules }
    }

    /// Recomputes the derived facts of `state`.
    #[inline]
    pub fn evaluate(&self, state: &mut [Word]) {
        if !self.rules.is_empty() {
            self.derive(state);
        }
    }

    fn derive(&self, state: &mut [Word]) {
        self.rules.iter().for_each(|rule| bits::clear(state, rule.head.index()));
        let mut pending = Vec::new();
        for number in 0..self.rules.len() as u32 {
            let mut next = Some(number);
            while let Some(Axiom { head, body, .. }) = next.map(|rule| &self.rules[rule as usize]) {
                if !bits::get(state, head.index()) && body.holds(state) {
                    bits::set(state, head.index());
                    pending.extend(
                        self.retry.get(head.index()).iter().take_while(|&&rule| rule < number),
                    );
                }
                next = pending.pop();
            }
        }
    }
}
