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
use super::ltlf::{FormulaId, TRUE, Tense};
use super::shape::Shape;
use crate::base::control::Control;
use crate::base::error::Error;
use expansion::{Expansion, Expansions};
use formulas::Formulas;
use memory::Memory;
use obligation::{Conjunction, Dnf, MAX_CONJUNCTIONS, Obligation, Subsumption};
use outlook::{Forecast, Outlook, Outlooks};

/// A state of an automaton before minimization.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    duties: Dnf,
    memory: Memory,
}

impl Key {
    pub fn is_false(&self) -> bool {
        self.duties.is_empty()
    }
}

/// Which obligations on an infinite trace are made strong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Debt {
    Nothing,
    /// Those that cannot last for ever.
    Pending,
    /// Also what the others ask for at the next position, and that there be one.
    Everything,
}

/// A stretch of an infinite trace, as a finite goal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Course {
    pub start: Key,
    /// A single conjunction. At the end, only its obligations may be left, with the same memory.
    pub home: Option<Key>,
}

pub struct Progression {
    course: Option<Course>,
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
        Self { course: None, formulas, subsumption, expansions, outlooks, recalled }
    }

    pub fn along(self, course: Option<&Course>) -> Self {
        Self { course: course.cloned(), ..self }
    }

    /// Whether its first state stands for letters that were read before.
    pub fn is_under_way(&self) -> bool {
        self.course.is_some()
    }

    /// The state before the first letter is read.
    pub fn initial(&self) -> Key {
        if let Some(course) = &self.course {
            return course.start.clone();
        }
        let duty = Obligation::new(self.formulas.root, 0, true);
        Key { duties: vec![vec![duty]], memory: Memory::default() }
    }

    pub fn is_accepting(&mut self, key: &Key) -> bool {
        let Self { course, formulas, recalled, .. } = self;
        let home = course.as_ref().and_then(|course| course.home.as_ref());
        let mut is_at = |home: &Key, duties: &Conjunction| {
            let is_known = |duty| home.duties[0].iter().any(|own| own.with_strength(false) == duty);
            let operators = past_operators(formulas, duties, recalled);
            duties.iter().copied().all(is_known)
                && key.memory.only(&operators) == home.memory.only(&operators)
        };
        let mut discharged =
            key.duties.iter().filter(|own| !own.iter().any(|duty| duty.is_strong()));
        discharged.any(|duties| home.is_none_or(|home| is_at(home, duties)))
    }

    /// A state for each conjunction, those with the fewest strong obligations first.
    pub fn alternatives(&mut self, key: &Key) -> Vec<Key> {
        let mut all = Vec::from_iter(&key.duties);
        all.sort_by_key(|own| (own.iter().filter(|duty| duty.is_strong()).count(), own.len()));
        let single = |duties: &Conjunction| {
            let operators = past_operators(&self.formulas, duties, &mut self.recalled);
            Key { duties: vec![duties.clone()], memory: key.memory.only(&operators) }
        };
        all.into_iter().map(single).collect()
    }

    pub fn owing(&self, key: &Key, debt: Debt) -> Key {
        let is_strong = |duty: Obligation| match (debt, &self.formulas[duty.formula()]) {
            (Debt::Pending, node) => !node.is_weak() || node.bounds().is_some(),
            _ => debt == Debt::Everything,
        };
        let conjunction = |duties: &Conjunction| {
            let step = (debt == Debt::Everything).then(|| Obligation::new(TRUE, 0, true));
            let owed = duties.iter().map(|&duty| duty.with_strength(is_strong(duty)));
            let mut owed = Vec::from_iter(step.into_iter().chain(owed));
            owed.dedup();
            owed
        };
        Key { duties: key.duties.iter().map(conjunction).collect(), memory: key.memory.clone() }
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
            let operators = past_operators(formulas, duties.iter().flatten(), recalled);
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
fn past_operators<'a>(
    formulas: &Formulas,
    duties: impl IntoIterator<Item = &'a Obligation>,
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
    for formula in duties.into_iter().map(|duty| duty.formula()).filter(has_past) {
        operators.extend_from_slice(recalled.entry(formula).or_insert_with_key(inside));
    }
    operators.sort_unstable();
    operators.dedup();
    operators
}

/// Why a step was given up: the run was stopped, or the state it leads to is too large.
pub fn too_complex(control: &Control) -> Error {
    control.check().err().unwrap_or_else(|| {
        Error::unsupported(format!(
            "a state of the goal's automaton has more than the limit of {MAX_CONJUNCTIONS} \
             alternatives"
        ))
    })
}
