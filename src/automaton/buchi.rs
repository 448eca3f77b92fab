//! A conjunct on infinite traces: a Büchi automaton whose states are made as they are met.
//!
//! This is progression with Miyano and Hayashi's breakpoints. A state is one conjunction of
//! obligations. The strong ones are those that are owed since the last accepting state; a state
//! accepts if there are none, and then everything is owed anew.
//!
//! Progression also yields disjunctions of such states. Those form a deterministic automaton, from
//! which the core gets its finite questions: see [`Buchi::strand`].

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Scope};
use super::lower::{Lowered, Part, lower_for};
use super::ltlf::{FALSE, FUTURE, Horizon, Ltlf, TRUE};
use super::progression::{Course, Debt, Key, Progression, too_complex};
use super::shape::{Letters, Shape};
use super::strand::{Strand, Translation};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::ids::ids;
use crate::base::lists::Interner;
use crate::base::work;
use crate::logic::Goal;
use crate::pddl::Leaf;
use crate::task::{Expr, Literal};

ids! {
    /// A set of states of one Büchi automaton, or a single one.
    SetId;
}

impl SetId {
    /// The set before the first letter.
    pub const INITIAL: Self = Self::new(0);
}

struct Set {
    key: Key,
    is_accepting: bool,
    members: Option<Arc<[SetId]>>,
    renewed: Option<SetId>,
}

/// What the conjuncts of one shape share.
struct Sets {
    shape: Shape,
    progression: Progression,
    alphabet: Alphabet,
    sets: Vec<Set>,
    numbers: FxHashMap<Key, SetId>,
    /// Each letter that was read, followed by the set that read it; and where that led.
    steps: Interner<Word>,
    targets: Vec<Option<SetId>>,
    letter: Vec<Word>,
    translations: FxHashMap<Course, Arc<Translation>>,
}

impl Sets {
    fn new(shape: &Shape, letters: usize, control: &Control) -> Self {
        let (sets, numbers, steps, targets, letter, translations) = Default::default();
        let mut fresh = Self {
            shape: shape.clone(),
            progression: Progression::new(shape),
            alphabet: Alphabet::new(letters, Scope::One(Vec::new()), control),
            sets,
            numbers,
            steps,
            targets,
            letter,
            translations,
        };
        fresh.number(fresh.progression.initial());
        fresh
    }

    fn number(&mut self, key: Key) -> SetId {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            let is_accepting = self.progression.is_accepting(key);
            self.sets.push(Set { key: key.clone(), is_accepting, members: None, renewed: None });
            SetId::new(self.sets.len() - 1)
        })
    }

    fn step(&mut self, from: SetId, letters: &Letters, state: &[Word]) -> Result<Option<SetId>> {
        letters.read(state, &mut self.letter);
        self.letter.push(from.index() as Word);
        if let Some(known) = self.steps.find(&self.letter) {
            return Ok(self.targets[known]);
        }
        self.alphabet.scope = Scope::One(self.letter.clone());
        let cases = self.progression.successors(&self.sets[from].key, &mut self.alphabet);
        let mut cases = cases.map_err(|_| too_complex(self.alphabet.control()))?;
        let target = cases.pop().filter(|case| !case.1.is_false()).map(|case| self.number(case.1));
        self.steps.intern(&self.letter);
        self.targets.push(target);
        Ok(target)
    }

    fn members(&mut self, set: SetId) -> Arc<[SetId]> {
        if let Some(known) = &self.sets[set].members {
            return known.clone();
        }
        let keys = self.progression.alternatives(&self.sets[set].key);
        let members = keys.into_iter().map(|key| self.number(key)).collect();
        self.sets[set].members.insert(members).clone()
    }

    /// The state as it reads the next letter.
    fn leaving(&mut self, state: SetId) -> SetId {
        let Set { key, is_accepting: true, renewed, .. } = &self.sets[state] else { return state };
        if let Some(known) = renewed {
            return *known;
        }
        let fresh = self.number(self.progression.owing(key, Debt::Everything));
        *self.sets[state].renewed.insert(fresh)
    }
}

#[derive(Clone)]
pub struct Buchi {
    sets: Arc<Mutex<Sets>>,
    letters: Letters,
    /// The conjuncts of the goal that it comes from.
    pub origins: Vec<usize>,
}

impl Buchi {
    /// The automata of a goal, split as far as it goes. There is at least one.
    pub fn split(
        goal: &Goal,
        lookup: impl FnMut(Leaf<'_>) -> Result<Expr>,
        control: &Control,
    ) -> Result<Vec<Self>> {
        let mut lowered = lower_for(Horizon::Infinite, goal, lookup, control)?;
        lowered.split();
        Self::of(&lowered, control)
    }

    pub(super) fn of(lowered: &Lowered, control: &Control) -> Result<Vec<Self>> {
        let (mut shared, mut all) = (FxHashMap::default(), Vec::new());
        let anything =
            lowered.parts.is_empty().then(|| Part { formula: TRUE, origins: Vec::new() });
        for part in lowered.parts.iter().chain(&anything) {
            control.charge(work::EDGE)?;
            let mut letters = Letters::default();
            let shape = Shape::of(&lowered.arena, part, &mut letters)?;
            let sets = shared.entry(shape).or_insert_with_key(|shape| {
                Arc::new(Mutex::new(Sets::new(shape, letters.len(), control)))
            });
            all.push(Self { sets: sets.clone(), letters, origins: part.origins.clone() });
        }
        Ok(all)
    }

    /// The same automaton over other facts.
    pub(super) fn substituted(&self, replace: &mut impl FnMut(Literal) -> Expr) -> Self {
        Self { letters: self.letters.substituted(replace), ..self.clone() }
    }

    fn sets(&self) -> MutexGuard<'_, Sets> {
        self.sets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The states that those of `from` lead to, or `None` if there are none.
    pub fn step(&self, from: SetId, state: &[Word]) -> Result<Option<SetId>> {
        self.sets().step(from, &self.letters, state)
    }

    /// The single states in a set, those with the least left to do first.
    pub fn members(&self, set: SetId) -> Arc<[SetId]> {
        self.sets().members(set)
    }

    /// The successors of a single state.
    pub fn moves(&self, from: SetId, state: &[Word]) -> Result<Option<Arc<[SetId]>>> {
        let sets = &mut *self.sets();
        let from = sets.leaving(from);
        Ok(sets.step(from, &self.letters, state)?.map(|set| sets.members(set)))
    }

    pub fn is_accepting(&self, state: SetId) -> bool {
        self.sets().sets[state].is_accepting
    }

    /// The same obligations, of which `debt` says which are strong.
    pub fn owing(&self, set: SetId, debt: Debt) -> SetId {
        let sets = &mut *self.sets();
        sets.number(sets.progression.owing(&sets.sets[set].key, debt))
    }

    /// The condition `p`, if this is `G F p`.
    pub fn recurrence(&self) -> Option<Expr> {
        let Shape { nodes, root, .. } = &self.sets().shape;
        let Ltlf::Release(FUTURE, [FALSE, often]) = nodes[*root] else { return None };
        let Ltlf::Until(FUTURE, [TRUE, body]) = nodes[often] else { return None };
        if let Ltlf::State(own) = &nodes[body] { Some(self.letters.spelt_out(own)) } else { None }
    }

    pub fn state_count(&self) -> usize {
        self.sets().sets.len()
    }

    /// The finite automaton that starts in `from`, and accepts once its strong obligations are
    /// discharged. With `home`, a single state, it must also be left with no obligation that
    /// `home` does not have. A word that does so from `home` itself can be repeated for ever.
    pub fn strand(&self, from: SetId, home: Option<SetId>, control: &Control) -> Result<Strand> {
        let Sets { shape, sets, translations, .. } = &mut *self.sets();
        let course =
            Course { start: sets[from].key.clone(), home: home.map(|own| sets[own].key.clone()) };
        let translation = match translations.get(&course) {
            Some(known) => known.clone(),
            None => {
                let fresh = Translation::along(shape, &course, self.letters.len(), control)?;
                translations.entry(course).or_insert(fresh.into()).clone()
            }
        };
        Ok(Strand::under_way(translation, self.letters.clone(), self.origins.clone()))
    }
}
