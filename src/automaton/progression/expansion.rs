//! Reading one letter: what is then left of each formula, and what is remembered.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::formulas::Formulas;
use super::memory::{Memory, Recall};
use super::obligation::{Dnf, Obligation, Subsumption, constant};
use crate::automaton::alphabet::{Alphabet, Cases, TooLarge};
use crate::automaton::guard;
use crate::automaton::ltlf::{FALSE, FormulaId, Horizon, Ltlf, Tense};
use crate::base::deep;

pub type Expansions = FxHashMap<Obligation, Arc<Cases<Dnf>>>;

/// One step from one state.
pub struct Expansion<'a> {
    formulas: &'a Formulas,
    memory: &'a Memory,
    recall: Recall<'a>,
    subsumption: &'a mut Subsumption,
    alphabet: &'a mut Alphabet,
    /// Those of the formulas without a past operator, which are the same in every state.
    shared: &'a mut Expansions,
    own: Expansions,
}

impl<'a> Expansion<'a> {
    pub fn new(
        formulas: &'a Formulas,
        memory: &'a Memory,
        subsumption: &'a mut Subsumption,
        alphabet: &'a mut Alphabet,
        shared: &'a mut Expansions,
    ) -> Self {
        let (recall, own) = (Recall::new(formulas, memory), Expansions::default());
        Self { formulas, memory, recall, subsumption, alphabet, shared, own }
    }

    /// What is left of `duties`. With `strength`, that replaces the obligations' own.
    pub fn advance(
        &mut self,
        duties: &Dnf,
        strength: Option<bool>,
    ) -> Result<Cases<Dnf>, TooLarge> {
        duties.iter().try_fold(self.always(constant(false)), |cases, conjunction| {
            let each = conjunction.iter();
            let each = each.map(|own| own.with_strength(strength.unwrap_or(own.is_strong())));
            let more = self.expand_all(true, each)?;
            self.combine(false, &cases, &more)
        })
    }

    /// What is remembered for these past operators, among the letters of `start`.
    pub fn remember(
        &mut self,
        operators: &[FormulaId],
        start: biodivine_lib_bdd::Bdd,
    ) -> Result<Cases<Memory>, TooLarge> {
        let mut cases = vec![(start, Memory::default())];
        for &operator in operators {
            let node = &self.formulas[operator];
            if self.formulas.traits[operator].has_future {
                let stored = if let &[body] = node.operands() { body } else { operator };
                let outcomes = self.expand(Obligation::new(stored, 0, false))?;
                self.alphabet.refine(&mut cases, &outcomes, |memory, residue| {
                    if *residue != constant(node.is_weak()) {
                        memory.residues.push((operator, residue.clone()));
                    }
                })?;
            } else {
                let outcomes = self.recall.witnesses(operator, self.alphabet)?;
                self.alphabet.refine(&mut cases, &outcomes, |memory, ages| {
                    memory.witnesses.extend(ages.iter().map(|&age| (operator, age)));
                })?;
            }
        }
        Ok(cases)
    }

    fn always(&self, duties: Dnf) -> Cases<Dnf> {
        vec![(self.alphabet.constant(true), duties)]
    }

    fn combine(
        &mut self,
        all: bool,
        left: &Cases<Dnf>,
        right: &Cases<Dnf>,
    ) -> Result<Cases<Dnf>, TooLarge> {
        self.subsumption.combine(all, left, right, self.alphabet)
    }

    fn expand_all(
        &mut self,
        all: bool,
        parts: impl Iterator<Item = Obligation>,
    ) -> Result<Cases<Dnf>, TooLarge> {
        let mut cases = self.always(constant(all));
        for part in parts {
            let part = self.expand(part)?;
            cases = self.combine(all, &cases, &part)?;
            if matches!(&cases[..], [(_, only)] if *only == constant(!all)) {
                break;
            }
        }
        Ok(cases)
    }

    fn expand(&mut self, duty: Obligation) -> Result<Arc<Cases<Dnf>>, TooLarge> {
        // On a finite trace, strength only asks for this position to exist, and it does.
        let duty = duty.with_strength(duty.is_strong() || self.formulas.horizon == Horizon::Finite);
        let has_past = self.formulas.traits[duty.formula()].has_past;
        if let Some(cases) = if has_past { &self.own } else { &*self.shared }.get(&duty) {
            return Ok(cases.clone());
        }
        let cases = Arc::new(deep(|| self.unfold(duty))?);
        if has_past { &mut self.own } else { &mut *self.shared }.insert(duty, cases.clone());
        Ok(cases)
    }

    /// `formula` is due at the next position. On an infinite trace it inherits the strength of
    /// `duty`, unless it may last for ever.
    fn later(&self, duty: Obligation, formula: FormulaId, age: u32) -> Cases<Dnf> {
        let operator = &self.formulas[duty.formula()];
        let strong = match self.formulas.horizon {
            Horizon::Finite => !operator.is_weak(),
            Horizon::Infinite => {
                duty.is_strong() && (!operator.is_weak() || operator.bounds().is_some())
            }
        };
        self.always(vec![vec![Obligation::new(formula, age, strong)]])
    }

    /// The value that a past operator has stored, brought up to this position.
    fn earlier(&mut self, duty: Obligation) -> Result<Cases<Dnf>, TooLarge> {
        match self.memory.residue(duty.formula()) {
            Some(residue) => self.advance(residue, Some(duty.is_strong())),
            None => Ok(self.always(constant(self.formulas[duty.formula()].is_weak()))),
        }
    }

    fn unfold(&mut self, duty: Obligation) -> Result<Cases<Dnf>, TooLarge> {
        let (formula, node) = (duty.formula(), &self.formulas[duty.formula()]);
        let part = |formula| Obligation::new(formula, 0, duty.is_strong());
        match *node {
            Ltlf::And(ref parts) | Ltlf::Or(ref parts)
                if self.formulas.traits[formula].has_future =>
            {
                self.expand_all(matches!(node, Ltlf::And(_)), parts.iter().copied().map(part))
            }
            Ltlf::Next(Tense::Future, body) | Ltlf::WeakNext(Tense::Future, body) => {
                Ok(self.later(duty, body, 0))
            }
            Ltlf::Next(..) | Ltlf::WeakNext(..) if self.formulas.traits[formula].has_future => {
                self.earlier(duty)
            }
            Ltlf::Until(window, [left, right]) | Ltlf::Release(window, [left, right])
                if self.formulas.traits[formula].has_future =>
            {
                let (window, is_until) = (window.after(duty.age()), !node.is_weak());
                let beyond = match window.tense {
                    _ if window.to == 0 => return Ok(self.expand(part(right))?.to_vec()),
                    Tense::Future => {
                        self.later(duty, formula, duty.age() + u32::from(window.is_bounded()))
                    }
                    Tense::Past => self.earlier(duty)?,
                };
                let left = self.expand(part(left))?;
                let again = self.combine(is_until, &left, &beyond)?;
                if window.from > 0 {
                    return Ok(again);
                }
                let right = self.expand(part(right))?;
                self.combine(!is_until, &right, &again)
            }
            Ltlf::Final(body) => {
                let last = self.always(vec![vec![Obligation::new(FALSE, 0, false)]]);
                let now = self.expand(part(body))?;
                let ends_here = self.combine(true, &now, &last)?;
                self.combine(false, &ends_here, &self.later(duty, formula, 0))
            }
            _ => {
                let holds = self.recall.truth(formula, self.alphabet)?;
                Ok(guard::split(holds, constant(true), constant(false)))
            }
        }
    }
}
