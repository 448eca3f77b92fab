//! What is left to do in a state, judged by the formula alone.

use rustc_hash::FxHashMap;

use super::formulas::Formulas;
use super::memory::Memory;
use super::obligation::{Dnf, Obligation};
use crate::automaton::ltlf::{FALSE, FormulaId, Ltlf, Tense};
use crate::automaton::relaxed::Relaxed;
use crate::base::deep;
use crate::task::Expr;

#[derive(Clone, Default)]
pub struct Outlook {
    /// Every accepting continuation meets this.
    pub relaxed: Relaxed,
    /// A guess, which may be too high.
    pub steps: u32,
}

impl Outlook {
    fn of_condition(expr: &Expr) -> Self {
        Self {
            relaxed: Relaxed::sometime(expr),
            steps: if *expr == Expr::False { u32::MAX } else { u32::from(*expr != Expr::True) },
        }
    }

    fn junction(all: bool, parts: Vec<Self>) -> Self {
        let steps = parts.iter().map(|part| part.steps);
        let steps =
            if all { steps.fold(0, u32::saturating_add) } else { steps.min().unwrap_or(u32::MAX) };
        Self { relaxed: Relaxed::junction(all, parts.into_iter().map(|part| part.relaxed)), steps }
    }

    fn later(self, steps: u32) -> Self {
        Self { steps: self.steps.saturating_add(steps), ..self }
    }
}

pub type Outlooks = FxHashMap<FormulaId, Outlook>;

/// The outlooks in one state.
pub struct Forecast<'a> {
    pub formulas: &'a Formulas,
    pub memory: &'a Memory,
    /// Those of the formulas without a past operator, which are the same in every state.
    pub shared: &'a mut Outlooks,
    pub own: Outlooks,
}

impl Forecast<'_> {
    pub fn of_duties(&mut self, duties: &Dnf) -> Outlook {
        let option = |conjunction: &Vec<Obligation>| {
            let strong = conjunction.iter().filter(|duty| duty.is_strong());
            let parts = strong.map(|duty| self.aged(duty.formula(), duty.age()).later(1));
            Outlook::junction(true, parts.collect())
        };
        Outlook::junction(false, duties.iter().map(option).collect())
    }

    /// What it takes for `formula` to hold at some position from the next one on.
    fn of(&mut self, formula: FormulaId) -> Outlook {
        let has_past = self.formulas.traits[formula].has_past;
        if let Some(known) = if has_past { &self.own } else { &*self.shared }.get(&formula) {
            return known.clone();
        }
        let outlook = deep(|| self.aged(formula, 0));
        if has_past { &mut self.own } else { &mut *self.shared }.insert(formula, outlook.clone());
        outlook
    }

    fn aged(&mut self, formula: FormulaId, age: u32) -> Outlook {
        let node = &self.formulas[formula];
        match *node {
            Ltlf::State(ref expr) => Outlook::of_condition(expr),
            Ltlf::And(ref parts) | Ltlf::Or(ref parts) => {
                let parts = parts.iter().map(|&part| self.of(part)).collect();
                Outlook::junction(matches!(node, Ltlf::And(_)), parts)
            }
            _ if node.tense() == Some(Tense::Past) && self.may_rest_on_memory(formula) => {
                Outlook::default()
            }
            Ltlf::WeakNext(Tense::Future, _) => Outlook::default(),
            Ltlf::Next(_, body) | Ltlf::WeakNext(_, body) => self.of(body).later(1),
            Ltlf::Release(window, _) if window.after(age).from > 0 => Outlook::default(),
            Ltlf::Release(window, [FALSE, _]) if window.tense == Tense::Past => {
                Outlook::of_condition(&Expr::False)
            }
            Ltlf::Until(window, [_, body]) | Ltlf::Release(window, [_, body]) => {
                self.of(body).later(window.after(age).from)
            }
            Ltlf::Final(body) => self.of(body),
        }
    }

    /// Whether the positions so far may be what makes a past operator true.
    fn may_rest_on_memory(&self, operator: FormulaId) -> bool {
        let node = &self.formulas[operator];
        let has_witness = self.memory.ages(operator).next().is_some();
        match self.memory.residue(operator) {
            Some(residue) => !residue.is_empty(),
            None if node.is_weak() => !has_witness || node.bounds().is_some(),
            None => has_witness,
        }
    }
}
