//! An automaton that is too large to build, progressed as the search meets its states.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Scope};
use super::guard;
use super::progression::{Key, Progression};
use super::relaxed::Relaxed;
use super::shape::Letters;
use super::state::{Edge, FactorState, StateId};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::task::Expr;

/// The edges of a state that trace selection gets to see.
const EDGES: usize = 32;
/// Keeps the sums of estimates from overflowing.
const MAX_REMAINING: u32 = 1 << 20;

pub struct Summary {
    key: Key,
    pub accepting: bool,
    pub remaining: u32,
    pub relaxed: Relaxed,
    expanded: OnceLock<FactorState>,
}

impl Summary {
    fn new(progression: &mut Progression, key: Key, letters: &Letters) -> Self {
        let outlook = progression.outlook(&key);
        Self {
            accepting: progression.is_accepting(&key),
            remaining: outlook.steps.min(MAX_REMAINING),
            relaxed: outlook.relaxed.spelt_out(letters),
            expanded: OnceLock::new(),
            key,
        }
    }
}

struct Explorer {
    progression: Progression,
    alphabet: Alphabet,
    /// `None` for a state that is known to be dead.
    numbers: FxHashMap<Key, Option<StateId>>,
    steps: FxHashMap<(StateId, Vec<Word>), Option<StateId>>,
}

pub struct Lazy {
    letters: Letters,
    edges: usize,
    summaries: boxcar::Vec<Summary>,
    explorer: Mutex<Explorer>,
    lossy: AtomicBool,
}

impl Lazy {
    /// State zero is the one before the first letter.
    pub fn new(mut progression: Progression, letters: Letters, control: &Control) -> Self {
        control.mark("lazy factor");
        let (key, summaries) = (progression.initial(), boxcar::Vec::new());
        summaries.push(Summary::new(&mut progression, key, &letters));
        let edges = control.tuned("lazy edges", EDGES, 2);
        let alphabet = Alphabet::new(letters.len(), Scope::Cheapest(edges), control);
        let explorer = Explorer {
            progression,
            alphabet,
            numbers: FxHashMap::default(),
            steps: FxHashMap::default(),
        };
        Self { letters, edges, summaries, explorer: explorer.into(), lossy: false.into() }
    }

    /// Whether a step was given up, for its size or an interruption, and treated as fatal.
    /// A failed search then proves nothing.
    pub fn is_lossy(&self) -> bool {
        self.lossy.load(Ordering::Relaxed)
    }

    pub fn state_count(&self) -> usize {
        self.summaries.count()
    }

    pub fn summary(&self, id: StateId) -> &Summary {
        &self.summaries[id.index()]
    }

    fn explorer(&self) -> MutexGuard<'_, Explorer> {
        self.explorer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn number(&self, explorer: &mut Explorer, key: Key) -> Option<StateId> {
        *explorer.numbers.entry(key).or_insert_with_key(|key| {
            let summary = Summary::new(&mut explorer.progression, key.clone(), &self.letters);
            (!summary.relaxed.is_false()).then(|| StateId::new(self.summaries.push(summary)))
        })
    }

    pub fn step(&self, id: StateId, domain_state: &[Word]) -> Option<StateId> {
        self.read(id, self.letter(domain_state))
    }

    pub fn letter(&self, domain_state: &[Word]) -> Vec<Word> {
        let mut letter = Vec::new();
        self.letters.read(domain_state, &mut letter);
        letter
    }

    pub fn read(&self, id: StateId, letter: Vec<Word>) -> Option<StateId> {
        let (explorer, memo) = (&mut *self.explorer(), (id, letter));
        if let Some(&known) = explorer.steps.get(&memo) {
            return known;
        }
        explorer.alphabet.scope = Scope::One(memo.1.clone());
        let cases = explorer.progression.successors(&self.summary(id).key, &mut explorer.alphabet);
        self.lossy.fetch_or(cases.is_err(), Ordering::Relaxed);
        let next = cases.ok().and_then(|mut cases| self.number(explorer, cases.pop()?.1));
        explorer.steps.insert(memo, next);
        next
    }

    pub fn state(&self, id: StateId) -> &FactorState {
        let Summary { key, accepting, remaining, expanded, .. } = self.summary(id);
        expanded.get_or_init(|| {
            let mut state = FactorState {
                accepting: *accepting,
                stay: Expr::False,
                restless: true,
                remaining: *remaining,
                ..FactorState::default()
            };
            let explorer = &mut *self.explorer();
            explorer.alphabet.scope = Scope::Cheapest(self.edges);
            for (guard, key) in
                explorer.progression.successors(key, &mut explorer.alphabet).unwrap_or_default()
            {
                if guard::terms(&guard) > guard::MAX_LAZY_TERMS {
                    continue;
                }
                let guard = self.letters.spelt_out(&guard::to_expr(&guard));
                match self.number(explorer, key) {
                    Some(target) if target == id => state.stay = guard,
                    Some(target) => state.edges.push(Edge { target, goal: guard.clone(), guard }),
                    None => {}
                }
            }
            state
        })
    }
}
