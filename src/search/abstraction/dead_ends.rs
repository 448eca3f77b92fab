//! States from which no plan goes on, as projections have shown.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use super::pattern::{Layout, Pattern};
use super::table::Table;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Interner;

/// Every expanded state is looked up in each set, so the oldest makes room for one more.
const MAX_SETS: usize = 16;
/// The work of going back along one arc, and of keeping one key.
const ARC_WORK: usize = 3;
const KEY_WORK: usize = 10;

struct DeadKeys {
    pattern: Pattern,
    layout: Layout,
    keys: Interner<Word>,
}

/// They hold whatever is forbidden later. Searches on other
/// threads read them while they grow.
#[derive(Default)]
pub struct DeadEnds {
    /// Spares a run that never stalls the lock.
    has_any: AtomicBool,
    sets: RwLock<Vec<DeadKeys>>,
}

impl DeadEnds {
    #[inline]
    pub fn contains(
        &self,
        product: &Product<'_>,
        state: &[Word],
        control: &Control,
    ) -> Result<bool> {
        if !self.has_any.load(Relaxed) {
            return Ok(false);
        }
        let (mut key, mut work) = (Vec::new(), 0);
        let is_dead = self.sets.read().unwrap_or_else(PoisonError::into_inner).iter().any(|set| {
            work += set.layout.lookup_work();
            set.layout.project(product, state, &mut key);
            set.keys.find(&key).is_some()
        });
        if is_dead {
            control.mark("dead end of a projection");
        }
        control.charge(work).map(|()| is_dead)
    }

    /// Adds the states of a complete table that lead to no goal.
    pub(super) fn learn(&self, table: &Table, control: &Control) -> Result<()> {
        let mut is_alive = vec![false; table.states.len()];
        if !table.goals.is_empty() {
            let Some(incoming) = table.incoming() else { return Ok(()) };
            control.charge(ARC_WORK * incoming.total_items())?;
            let mut pending = table.goals.clone();
            pending.iter().for_each(|&goal| is_alive[goal as usize] = true);
            while let Some(state) = pending.pop() {
                let sources = incoming.get(state as usize).iter().map(|&(_, from)| from);
                pending.extend(
                    sources.filter(|&from| !std::mem::replace(&mut is_alive[from as usize], true)),
                );
            }
        }
        let mut keys = Interner::default();
        for state in (0..is_alive.len()).filter(|&state| !is_alive[state]) {
            keys.intern(table.states.get(state));
        }
        let count = keys.len();
        if count > 0 {
            let (pattern, layout) =
                (table.projection.pattern.clone(), table.projection.layout.clone());
            let mut sets = self.sets.write().unwrap_or_else(PoisonError::into_inner);
            sets.retain(|set| !pattern.includes(&set.pattern) || set.keys.len() > count);
            if sets.len() >= control.tuned("sets of dead ends", MAX_SETS, 2) {
                sets.remove(0);
            }
            sets.push(DeadKeys { pattern, layout, keys });
            self.has_any.store(true, Relaxed);
        }
        control.charge(KEY_WORK * count)
    }
}
