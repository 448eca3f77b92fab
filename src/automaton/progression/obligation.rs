//! What a trace still owes: formulas that must hold from the next position on.

use std::sync::Arc;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::formulas::Formulas;
use crate::automaton::alphabet::{Alphabet, Cases, TooLarge};
use crate::automaton::guard;
use crate::automaton::ltlf::{FALSE, FormulaId, Ltlf, TRUE, Tense};
use crate::base::deep;

/// Dropping subsumed conjunctions is quadratic in their number.
pub const MAX_CONJUNCTIONS: usize = 4_096;

/// A formula, its age and its strength, in one word because states are compared and hashed often.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Obligation(u64);

impl Obligation {
    pub fn new(formula: FormulaId, age: u32, strong: bool) -> Self {
        Self((formula.index() as u64) << 32 | u64::from(age) << 1 | u64::from(strong))
    }

    pub fn formula(self) -> FormulaId {
        FormulaId::new((self.0 >> 32) as usize)
    }

    /// The counter of a bounded operator: the steps since it was taken on.
    pub fn age(self) -> u32 {
        self.0 as u32 >> 1
    }

    /// Whether it has to be discharged before a state can accept. On a finite trace, that is to
    /// say that the next position must exist.
    pub fn is_strong(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn with_strength(self, strong: bool) -> Self {
        Self(self.0 & !1 | u64::from(strong))
    }
}

/// Its obligations are in order.
pub type Conjunction = Vec<Obligation>;
pub type Dnf = Vec<Conjunction>;

pub fn constant(value: bool) -> Dnf {
    if value { vec![Vec::new()] } else { Vec::new() }
}

/// Joins obligations, and drops those that others imply.
pub struct Subsumption {
    formulas: Arc<Formulas>,
    implications: FxHashMap<(FormulaId, FormulaId), bool>,
}

impl Subsumption {
    pub fn new(formulas: Arc<Formulas>) -> Self {
        Self { formulas, implications: FxHashMap::default() }
    }

    /// The conjunction if `all`, else the disjunction.
    pub fn combine(
        &mut self,
        all: bool,
        left: &Cases<Dnf>,
        right: &Cases<Dnf>,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Dnf>, TooLarge> {
        // One decisive operand is enough, whatever is known of the other.
        let decisive = constant(!all);
        let is_open = |case: &&(Bdd, Dnf)| case.1 != decisive;
        let decided = left
            .iter()
            .chain(right)
            .filter(|case| !is_open(case))
            .map(|case| case.0.clone())
            .reduce(|a, b| guard::or(&a, &b));
        let mut cases = alphabet.cross(
            left.iter().filter(is_open),
            right.iter().filter(is_open),
            |alphabet, left, right| {
                let obligations = |dnf: &Dnf| dnf.iter().map(Vec::len).sum::<usize>();
                alphabet.charge(obligations(left) * obligations(right))?;
                let size = if all { left.len() * right.len() } else { left.len() + right.len() };
                match (left, right) {
                    _ if size > MAX_CONJUNCTIONS => Err(TooLarge),
                    (neutral, other) | (other, neutral) if *neutral == constant(all) => {
                        Ok(other.clone())
                    }
                    _ if all => {
                        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                        let conjunctions = pairs.map(|(a, b)| self.conjoin(a, b)).collect();
                        Ok(self.disjoin(conjunctions))
                    }
                    _ => Ok(self.disjoin([&left[..], right].concat())),
                }
            },
        )?;
        decided.iter().try_for_each(|guard| alphabet.charge(guard.size()))?;
        cases.extend(decided.map(|guard| (guard, decisive)));
        Ok(cases)
    }

    /// Keeps only the obligations that no other one implies.
    fn conjoin(&mut self, left: &[Obligation], right: &[Obligation]) -> Vec<Obligation> {
        let mut kept = left.to_vec();
        for &new in right {
            if !kept.iter().any(|&old| self.entails(old, new)) {
                kept.retain(|&old| !self.entails(new, old));
                kept.push(new);
            }
        }
        kept.sort_unstable();
        kept
    }

    /// Keeps only the conjunctions that imply no other one.
    fn disjoin(&mut self, mut conjunctions: Dnf) -> Dnf {
        conjunctions.sort_unstable();
        let mut implies = |a: &[Obligation], b: &[Obligation]| {
            b.iter().all(|y| a.binary_search(y).is_ok() || a.iter().any(|&x| self.entails(x, *y)))
        };
        let mut kept = Dnf::new();
        for new in conjunctions {
            if !kept.iter().any(|old| implies(&new, old)) {
                kept.retain(|old| !implies(old, &new));
                kept.push(new);
            }
        }
        kept
    }

    fn entails(&mut self, a: Obligation, b: Obligation) -> bool {
        if b.is_strong() && !a.is_strong() {
            return false;
        }
        let (first, second) = (&self.formulas[a.formula()], &self.formulas[b.formula()]);
        match (first, second) {
            // Of two deadlines for one thing, the nearer implies the farther.
            (Ltlf::Until(x, p), Ltlf::Until(y, q)) if p == q => {
                y.after(b.age()).covers(x.after(a.age()))
            }
            (Ltlf::Release(x, p), Ltlf::Release(y, q)) if p == q => {
                x.after(a.age()).covers(y.after(b.age()))
            }
            _ if a.age() > 0 && !matches!(first, Ltlf::Until(..)) || b.age() > 0 => false,
            _ if a.age() > 0 => {
                let awaited = first.operands()[1];
                self.looks_ahead(a.formula(), b.formula()) && self.implies(awaited, b.formula())
            }
            _ => self.implies(a.formula(), b.formula()),
        }
    }

    /// Only an eventuality that is a part of `a` can follow from what `a` promises later.
    fn looks_ahead(&self, a: FormulaId, b: FormulaId) -> bool {
        b < a
            && self.formulas.traits[b].is_eventuality(Tense::Future)
            && self.formulas[a].tense() == Some(Tense::Future)
    }

    /// A cheap, incomplete test. It keeps the states of chains from multiplying.
    fn implies(&mut self, a: FormulaId, b: FormulaId) -> bool {
        if a == b || a == FALSE || b == TRUE {
            return true;
        }
        if matches!((&self.formulas[a], &self.formulas[b]), (Ltlf::State(_), Ltlf::State(_))) {
            return false;
        }
        if let Some(&known) = self.implications.get(&(a, b)) {
            return known;
        }
        // Some nestings would compare every subformula with every other.
        if self.implications.len() > 200_000 + 50 * self.formulas.len() {
            return false;
        }
        let formulas = self.formulas.clone();
        let answer = deep(|| match (&formulas[a], &formulas[b]) {
            (Ltlf::Or(parts), _) => parts.iter().all(|&part| self.implies(part, b)),
            (_, Ltlf::And(parts)) => parts.iter().all(|&part| self.implies(a, part)),
            (Ltlf::And(parts), _) => parts.iter().any(|&part| self.implies(part, b)),
            (_, Ltlf::Or(parts)) => parts.iter().any(|&part| self.implies(a, part)),
            (&Ltlf::Next(_, later) | &Ltlf::Until(_, [_, later]), _) if self.looks_ahead(a, b) => {
                self.implies(later, b)
            }
            (&Ltlf::Next(Tense::Future, x), &Ltlf::Next(Tense::Future, y))
            | (&Ltlf::WeakNext(Tense::Future, x), &Ltlf::WeakNext(Tense::Future, y)) => {
                self.implies(x, y)
            }
            _ => false,
        });
        self.implications.insert((a, b), answer);
        answer
    }
}
