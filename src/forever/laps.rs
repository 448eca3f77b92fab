//! Whether a Büchi automaton accepts a cycle that is repeated for ever.

use rustc_hash::FxHashMap;

use crate::automaton::{Buchi, SetId};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;

/// What it counts when one automaton reads one state.
pub const READING_WORK: usize = 30;

/// The runs of one automaton around a cycle.
pub struct Laps<'a> {
    automaton: &'a Buchi,
    states: &'a [Vec<Word>],
    /// Where a lap from each state can end, and whether it can accept on its way there.
    known: FxHashMap<SetId, Vec<(SetId, bool)>>,
    control: &'a Control,
}

impl<'a> Laps<'a> {
    pub fn new(automaton: &'a Buchi, states: &'a [Vec<Word>], control: &'a Control) -> Self {
        Self { automaton, states, known: FxHashMap::default(), control }
    }

    fn lap(&mut self, from: SetId) -> Result<Vec<(SetId, bool)>> {
        if let Some(known) = self.known.get(&from) {
            return Ok(known.clone());
        }
        let (mut current, mut next) = (vec![(from, false)], Vec::new());
        for state in self.states {
            self.control.charge(READING_WORK * current.len())?;
            for (at, has_accepted) in current.drain(..) {
                let accepts = has_accepted || self.automaton.is_accepting(at);
                let targets = self.automaton.moves(at, state)?;
                next.extend(targets.iter().flat_map(|own| own.iter()).map(|&own| (own, accepts)));
            }
            next.sort_unstable_by_key(|&(at, accepts)| (at, !accepts));
            next.dedup_by_key(|own| own.0);
            std::mem::swap(&mut current, &mut next);
        }
        Ok(self.known.entry(from).or_insert(current).clone())
    }

    /// The states that any number of laps lead to.
    fn closure(&mut self, from: SetId) -> Result<Vec<SetId>> {
        let (mut found, mut done) = (vec![from], 0);
        while let Some(&state) = found.get(done) {
            for (end, _) in self.lap(state)? {
                found.extend((!found.contains(&end)).then_some(end));
            }
            done += 1;
        }
        self.control.charge(done * done).map(|()| found)
    }

    pub fn accepts(&mut self, from: SetId) -> Result<bool> {
        for state in self.closure(from)?.into_iter().rev() {
            for (end, has_accepted) in self.lap(state)? {
                if has_accepted && self.closure(end)?.contains(&state) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
