//! Ground rules for derived facts.

use super::expr::{Expr, FactId, Literal};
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
    /// The rules that can apply before anything of their own stratum is derived.
    seeds: Vec<u32>,
    /// For each derived fact, the rules of its stratum to try once it holds.
    triggered: Lists<u32>,
    /// The bits of a state that are not derived.
    basic: Vec<Word>,
}

impl Axioms {
    pub fn new(mut rules: Vec<Axiom>, facts: usize) -> Self {
        if rules.is_empty() {
            return Self::default();
        }
        rules.sort_by_key(|rule| rule.stratum);
        let (mut strata, mut basic) = (vec![None; facts], vec![Word::MAX; bits::words_for(facts)]);
        for rule in &rules {
            strata[rule.head] = Some(rule.stratum);
            bits::clear(&mut basic, rule.head.index());
        }
        let is_peer = |rule: &Axiom, literal: Literal| strata[literal.fact()] == Some(rule.stratum);
        let uses = rules.iter().zip(0..).flat_map(|(rule, number)| {
            let peers = rule.body.literals().filter(|&literal| is_peer(rule, literal));
            peers.map(move |literal| (literal.fact().index(), number))
        });
        let is_seed = |&number: &u32| {
            let rule = &rules[number as usize];
            rule.body.substitute(&mut |literal| Expr::from(!is_peer(rule, literal))) == Expr::True
        };
        Self {
            seeds: (0..rules.len() as u32).filter(is_seed).collect(),
            triggered: Lists::group(facts, uses),
            basic,
            rules,
        }
    }

    /// Recomputes the derived facts of `state`.
    #[inline]
    pub fn evaluate(&self, state: &mut [Word]) {
        if !self.rules.is_empty() {
            self.derive(state);
        }
    }

    fn derive(&self, state: &mut [Word]) {
        state.iter_mut().zip(&self.basic).for_each(|(word, basic)| *word &= basic);
        let mut pending = Vec::new();
        for &seed in &self.seeds {
            let mut next = Some(seed);
            while let Some(Axiom { head, body, .. }) = next.map(|rule| &self.rules[rule as usize]) {
                if !bits::get(state, head.index()) && body.holds(state) {
                    bits::set(state, head.index());
                    pending.extend(self.triggered.get(head.index()));
                }
                next = pending.pop();
            }
        }
    }
}
