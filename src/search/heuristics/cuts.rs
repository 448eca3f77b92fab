//! The landmarks that LM-cut has found in the states of a search, for their successors to inherit.

use rustc_hash::FxHashMap;

use crate::base::lists::{Interner, Lists};
use crate::pddl::Cost;
use crate::task::ActionId;

/// With more numbers than this, all is forgotten.
const MAX_NUMBERS: usize = 1 << 25;

/// Some actions, of which every plan takes one, and the part of their costs that is counted for it.
#[derive(Clone, Copy)]
pub struct Cut {
    actions: u32,
    pub cost: Cost,
}

#[derive(Default)]
pub struct Cuts {
    /// The same few sets come up in most states.
    sets: Interner<ActionId>,
    lists: Lists<Cut>,
    list_of: FxHashMap<u32, u32>,
    numbers: usize,
}

impl Cuts {
    /// `actions` are in order.
    pub fn cut(&mut self, actions: &[ActionId], cost: Cost) -> Cut {
        let (number, is_new) = self.sets.intern(actions);
        self.numbers += if is_new { actions.len() } else { 0 };
        Cut { actions: number as u32, cost }
    }

    pub fn actions(&self, cut: Cut) -> &[ActionId] {
        self.sets.get(cut.actions as usize)
    }

    pub fn of(&self, state: usize) -> Option<&[Cut]> {
        self.list_of.get(&(state as u32)).map(|&list| self.lists.get(list as usize))
    }

    pub fn keep(&mut self, state: usize, cuts: &[Cut]) {
        self.list_of.insert(state as u32, self.lists.len() as u32);
        self.lists.push(cuts.iter().copied());
        self.numbers += size_of_val(cuts) / size_of::<u32>();
    }

    /// Makes every [`Cut`] void if they have become too many.
    pub fn make_room(&mut self) {
        if self.numbers > MAX_NUMBERS {
            *self = Self::default();
        }
    }
}
