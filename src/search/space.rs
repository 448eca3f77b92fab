//! The states that a search has reached, and how.

use std::borrow::Cow;

use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::ids::ids;
use crate::base::lists::{Interner, Lists};
use crate::task::ActionId;

ids! {
    Vertex;
}

pub const ROOT: Vertex = Vertex::new(0);

/// States are packed if that makes the start at least this many times smaller, and they have this
/// many words. Below that, unpacking costs more than the memory that it saves.
const LEAST_GAIN: usize = 4;
const LEAST_PACKED_WORDS: usize = 64;

enum States {
    Plain(Interner<Word>),
    /// The set bits of each state, which has this many words. A mutex group has at most one, so a
    /// robot's place takes four bytes on a map of any size.
    Packed(Interner<u32>, usize),
}

pub struct SearchSpace {
    states: States,
    /// Each vertex's parent, and the number of the path from there.
    links: Vec<(Vertex, u32)>,
    paths: Lists<ActionId>,
}

impl SearchSpace {
    pub fn new(start: &[Word], control: &Control) -> Self {
        let is_sparse =
            LEAST_GAIN * bits::ones(start).count() * size_of::<u32>() <= size_of_val(start);
        let states =
            if control.tuned("packing", is_sparse && start.len() >= LEAST_PACKED_WORDS, true) {
                control.mark("packed states");
                States::Packed(Interner::default(), start.len())
            } else {
                States::Plain(Interner::default())
            };
        let mut space = Self { states, links: Vec::new(), paths: Lists::default() };
        space.insert(start, ROOT, &[]);
        space
    }

    #[inline]
    pub fn state(&self, vertex: Vertex) -> Cow<'_, [Word]> {
        match &self.states {
            States::Plain(states) => states.get(vertex.index()).into(),
            States::Packed(states, words) => {
                let mut state = vec![0; *words];
                states
                    .get(vertex.index())
                    .iter()
                    .for_each(|&bit| bits::set(&mut state, bit as usize));
                state.into()
            }
        }
    }

    /// The state's vertex, and whether it is new. Only a new one is linked to `parent`.
    pub fn insert(&mut self, state: &[Word], parent: Vertex, path: &[ActionId]) -> (Vertex, bool) {
        let (number, is_new) = match &mut self.states {
            States::Plain(states) => states.intern(state),
            States::Packed(states, _) => {
                let mut ones = Vec::new();
                bits::ones(state).for_each(|bit| ones.push(bit as u32));
                states.intern(&ones)
            }
        };
        if is_new {
            self.links.push((parent, 0));
            self.link(Vertex::new(number), parent, path);
        }
        (Vertex::new(number), is_new)
    }

    pub fn link(&mut self, vertex: Vertex, parent: Vertex, path: &[ActionId]) {
        self.links[vertex] = (parent, self.paths.len() as u32);
        self.paths.push(path.iter().copied());
    }

    /// The actions that lead to `vertex`, then `last`.
    pub fn plan(&self, mut vertex: Vertex, last: &[ActionId]) -> Vec<ActionId> {
        let mut plan: Vec<_> = last.iter().rev().copied().collect();
        while vertex != ROOT {
            let (parent, path) = self.links[vertex];
            plan.extend(self.paths.get(path as usize).iter().rev());
            vertex = parent;
        }
        plan.reverse();
        plan
    }
}
