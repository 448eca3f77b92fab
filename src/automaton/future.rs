//! Progression of LTLf.
//!
//! A state is a disjunction of conjunctions of obligations: formulas that must hold from the next
//! position on. A strong obligation also needs that position to exist.

use std::sync::Arc;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::guard;
use super::ltlf::{FALSE, FormulaId, Ltlf, TRUE, is_eventuality};
use super::progression::{Alphabet, Cases, Key, Outlook, Progression, Scope, TooLarge};
use super::shape::Shape;
use crate::base::deep;

/// Dropping subsumed conjunctions is quadratic in their number.
pub const MAX_CONJUNCTIONS: usize = 4_096;

fn obligation(formula: FormulaId, strong: bool) -> u32 {
    formula.index() as u32 * 2 + u32::from(strong)
}

fn formula_of(obligation: u32) -> FormulaId {
    FormulaId::new(obligation as usize / 2)
}

fn is_strong(obligation: u32) -> bool {
    obligation & 1 == 1
}

fn constant(value: bool) -> Key {
    if value { vec![Vec::new()] } else { Vec::new() }
}

type Expansions = FxHashMap<FormulaId, Arc<Cases<Key>>>;

pub struct Future {
    nodes: Arc<[Ltlf]>,
    root: FormulaId,
    eventuality: Vec<bool>,
    expansions: Expansions,
    implications: FxHashMap<(FormulaId, FormulaId), bool>,
    outlooks: FxHashMap<FormulaId, Outlook>,
}

impl Future {
    pub fn new(shape: &Shape) -> Self {
        let mut eventuality = Vec::new();
        shape.nodes.iter().for_each(|node| eventuality.push(is_eventuality(node, &eventuality)));
        let (expansions, implications, outlooks) = Default::default();
        Self {
            nodes: shape.nodes[..].into(),
            root: shape.root,
            eventuality,
            expansions,
            implications,
            outlooks,
        }
    }

    /// What is left of `formula` after one letter.
    fn expand(
        &mut self,
        formula: FormulaId,
        alphabet: &mut Alphabet,
    ) -> Result<Arc<Cases<Key>>, TooLarge> {
        if let Some(cases) = self.expansions.get(&formula) {
            return Ok(cases.clone());
        }
        let cases = Arc::new(deep(|| self.unfold(formula, alphabet))?);
        self.expansions.insert(formula, cases.clone());
        Ok(cases)
    }

    fn unfold(
        &mut self,
        formula: FormulaId,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Key>, TooLarge> {
        let always = alphabet.constant(true);
        let later = |body, strong| vec![(always.clone(), vec![vec![obligation(body, strong)]])];
        let node = &self.nodes.clone()[formula];
        match *node {
            Ltlf::State(ref expr) => {
                let holds = alphabet.condition(expr)?;
                let cases = [(holds.not(), constant(false)), (holds, constant(true))];
                Ok(cases.into_iter().filter(|(guard, _)| !guard.is_false()).collect())
            }
            Ltlf::And(ref parts) | Ltlf::Or(ref parts) => {
                self.expand_all(matches!(node, Ltlf::And(_)), parts.iter().copied(), alphabet)
            }
            Ltlf::Next(body) => Ok(later(body, true)),
            Ltlf::WeakNext(body) => Ok(later(body, false)),
            Ltlf::Until([left, right]) | Ltlf::Release([left, right]) => {
                let is_until = matches!(node, Ltlf::Until(_));
                let (left, right) = (self.expand(left, alphabet)?, self.expand(right, alphabet)?);
                let again = self.combine(is_until, &left, &later(formula, is_until), alphabet)?;
                self.combine(!is_until, &right, &again, alphabet)
            }
            Ltlf::Final(body) => {
                let now = self.expand(body, alphabet)?;
                let ends_here = self.combine(true, &now, &later(FALSE, false), alphabet)?;
                self.combine(false, &ends_here, &later(formula, true), alphabet)
            }
        }
    }

    fn expand_all(
        &mut self,
        all: bool,
        parts: impl Iterator<Item = FormulaId>,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Key>, TooLarge> {
        let mut cases = vec![(alphabet.constant(true), constant(all))];
        for part in parts {
            let part = self.expand(part, alphabet)?;
            cases = self.combine(all, &cases, &part, alphabet)?;
            if matches!(&cases[..], [(_, only)] if *only == constant(!all)) {
                break;
            }
        }
        Ok(cases)
    }

    fn combine(
        &mut self,
        all: bool,
        left: &Cases<Key>,
        right: &Cases<Key>,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Key>, TooLarge> {
        // One decisive operand is enough, whatever is known of the other.
        let decisive = constant(!all);
        let is_open = |case: &&(Bdd, Key)| case.1 != decisive;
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
                let obligations = |key: &Key| key.iter().map(Vec::len).sum::<usize>();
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
    fn conjoin(&mut self, left: &[u32], right: &[u32]) -> Vec<u32> {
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
    fn disjoin(&mut self, mut conjunctions: Key) -> Key {
        conjunctions.sort_unstable();
        let mut implies = |a: &[u32], b: &[u32]| {
            b.iter().all(|y| a.binary_search(y).is_ok() || a.iter().any(|&x| self.entails(x, *y)))
        };
        let mut kept = Key::new();
        for new in conjunctions {
            if !kept.iter().any(|old| implies(&new, old)) {
                kept.retain(|old| !implies(old, &new));
                kept.push(new);
            }
        }
        kept
    }

    fn entails(&mut self, a: u32, b: u32) -> bool {
        (is_strong(a) || !is_strong(b)) && self.implies(formula_of(a), formula_of(b))
    }

    /// A cheap, incomplete test. It keeps the states of chains and deadlines from multiplying.
    fn implies(&mut self, a: FormulaId, b: FormulaId) -> bool {
        if a == b || a == FALSE || b == TRUE {
            return true;
        }
        if matches!(self.nodes[a], Ltlf::State(_)) && matches!(self.nodes[b], Ltlf::State(_)) {
            return false;
        }
        if let Some(&known) = self.implications.get(&(a, b)) {
            return known;
        }
        // Some nestings would compare every subformula with every other.
        if self.implications.len() > 200_000 + 50 * self.nodes.len() {
            return false;
        }
        let nodes = self.nodes.clone();
        // Only an eventuality that is a part of `a` can follow from what `a` promises later.
        let looks_ahead = b < a && self.eventuality[b];
        let answer = deep(|| match (&nodes[a], &nodes[b]) {
            (Ltlf::Or(parts), _) => parts.iter().all(|&part| self.implies(part, b)),
            (_, Ltlf::And(parts)) => parts.iter().all(|&part| self.implies(a, part)),
            (Ltlf::And(parts), _) => parts.iter().any(|&part| self.implies(part, b)),
            (_, Ltlf::Or(parts)) => parts.iter().any(|&part| self.implies(a, part)),
            (&Ltlf::Next(later) | &Ltlf::Until([_, later]), _) if looks_ahead => {
                self.implies(later, b)
            }
            (&Ltlf::Next(x), &Ltlf::Next(y)) | (&Ltlf::WeakNext(x), &Ltlf::WeakNext(y)) => {
                self.implies(x, y)
            }
            _ => false,
        });
        self.implications.insert((a, b), answer);
        answer
    }

    fn outlook_of(&mut self, formula: FormulaId) -> Outlook {
        if let Some(known) = self.outlooks.get(&formula) {
            return known.clone();
        }
        let node = &self.nodes.clone()[formula];
        let outlook = deep(|| match *node {
            Ltlf::State(ref expr) => Outlook::of_condition(expr),
            Ltlf::And(ref parts) | Ltlf::Or(ref parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.outlook_of(part)).collect();
                Outlook::junction(matches!(node, Ltlf::And(_)), parts.into_iter())
            }
            Ltlf::WeakNext(_) => Outlook::default(),
            Ltlf::Next(body) => self.outlook_of(body).one_step_later(),
            Ltlf::Until([_, body]) | Ltlf::Release([_, body]) | Ltlf::Final(body) => {
                self.outlook_of(body)
            }
        });
        self.outlooks.insert(formula, outlook.clone());
        outlook
    }
}

impl Progression for Future {
    fn initial(&self) -> Key {
        vec![vec![obligation(self.root, true)]]
    }

    fn is_accepting(&self, key: &Key) -> bool {
        key.iter().any(|conjunction| !conjunction.iter().copied().any(is_strong))
    }

    fn successors(&mut self, key: &Key, alphabet: &mut Alphabet) -> Result<Cases<Key>, TooLarge> {
        // What was expanded for one letter says nothing about the others.
        let kept =
            matches!(alphabet.scope, Scope::One(_)).then(|| std::mem::take(&mut self.expansions));
        let none = vec![(alphabet.constant(true), constant(false))];
        let cases = key.iter().try_fold(none, |cases, conjunction| {
            let more =
                self.expand_all(true, conjunction.iter().copied().map(formula_of), alphabet)?;
            self.combine(false, &cases, &more, alphabet)
        });
        if let Some(kept) = kept {
            self.expansions = kept;
        }
        cases
    }

    fn outlook(&mut self, key: &Key) -> Outlook {
        let mut options = Vec::new();
        for conjunction in key {
            let strong = conjunction.iter().filter(|&&obligation| is_strong(obligation));
            let parts: Vec<_> =
                strong.map(|&duty| self.outlook_of(formula_of(duty)).one_step_later()).collect();
            options.push(Outlook::junction(true, parts.into_iter()));
        }
        Outlook::junction(false, options.into_iter())
    }
}
