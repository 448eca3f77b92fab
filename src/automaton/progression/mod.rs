//! Progression: given a state, its successors, each with the guard under which it follows.
//!
//! One translation serves both tenses. A state is what the trace still owes, as a disjunction of
//! conjunctions of obligations, and a memory for the past operators inside those.

mod expansion;
mod formulas;
mod memory;
mod obligation;
mod outlook;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Alphabet, Cases, Scope, TooLarge};
use super::ltlf::{FormulaId, Tense};
use super::shape::Shape;
use expansion::{Expansion, Expansions};
use formulas::Formulas;
use memory::Memory;
pub use obligation::MAX_CONJUNCTIONS;
use obligation::{Dnf, Obligation, Subsumption};
use outlook::{Forecast, Outlook, Outlooks};

/// A state of an automaton before minimization.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    duties: Dnf,
    memory: Memory,
}

pub struct Progression {
    formulas: Arc<Formulas>,
    subsumption: Subsumption,
    expansions: Expansions,
    outlooks: Outlooks,
    /// The past operators inside a formula.
    recalled: FxHashMap<FormulaId, Vec<FormulaId>>,
}

impl Progression {
    pub fn new(shape: &Shape) -> Self {
        let formulas = Arc::new(Formulas::new(shape));
        let (expansions, outlooks, recalled) = Default::default();
        let subsumption = Subsumption::new(formulas.clone());
        Self { formulas, subsumption, expansions, outlooks, recalled }
    }

    /// The state before the first letter is read.
    pub fn initial(&self) -> Key {
        let duty = Obligation::new(self.formulas.root, 0, true);
        Key { duties: vec![vec![duty]], memory: Memory::default() }
    }

    pub fn is_accepting(&self, key: &Key) -> bool {
        key.duties.iter().any(|conjunction| !conjunction.iter().any(|duty| duty.is_strong()))
    }

    pub fn successors(
        &mut self,
        key: &Key,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Key>, TooLarge> {
        let Self { formulas, subsumption, expansions, recalled, .. } = self;
        // What was expanded for one letter says nothing about the others.
        let for_one = &mut Expansions::default();
        let shared = if matches!(alphabet.scope, Scope::One(_)) { for_one } else { expansions };
        let mut step = Expansion::new(formulas, &key.memory, subsumption, alphabet, shared);
        let mut cases = Vec::new();
        for (guard, duties) in step.advance(&key.duties, None)? {
            let operators = past_operators(formulas, &duties, recalled);
            if operators.is_empty() {
                cases.push((guard, Key { duties, memory: Memory::default() }));
                continue;
            }
            let key = |(guard, memory)| (guard, Key { duties: duties.clone(), memory });
            cases.extend(step.remember(&operators, guard)?.into_iter().map(key));
        }
        if formulas.traits[formulas.root].has_past { alphabet.narrowed(cases) } else { Ok(cases) }
    }

    pub fn outlook(&mut self, Key { duties, memory }: &Key) -> Outlook {
        let (formulas, shared) = (&*self.formulas, &mut self.outlooks);
        Forecast { formulas, memory, shared, own: Outlooks::default() }.of_duties(duties)
    }
}

/// The past operators that `duties` can still ask about, in order. The others are forgotten.
fn past_operators(
    formulas: &Formulas,
    duties: &Dnf,
    recalled: &mut FxHashMap<FormulaId, Vec<FormulaId>>,
) -> Vec<FormulaId> {
    let has_past = |&formula: &FormulaId| formulas.traits[formula].has_past;
    let inside = |&root: &FormulaId| {
        let (mut pending, mut seen) = (vec![root], FxHashSet::from_iter([root]));
        while let Some(formula) = pending.pop() {
            let operands = formulas[formula].operands().iter().copied();
            pending.extend(operands.filter(|part| has_past(part) && seen.insert(*part)));
        }
        seen.into_iter().filter(|&own| formulas[own].tense() == Some(Tense::Past)).collect()
    };
    let mut operators = Vec::new();
    for formula in duties.iter().flatten().map(|duty| duty.formula()).filter(has_past) {
        operators.extend_from_slice(recalled.entry(formula).or_insert_with_key(inside));
    }
    operators.sort_unstable();
    operators.dedup();
    operators
}
