//! The states that a search has reached, and how.

use crate::base::bits::Word;
use crate::base::ids::ids;
use crate::base::lists::{Interner, Lists};
use crate::task::ActionId;

ids! {
    Vertex;
}

pub const ROOT: Vertex = Vertex::new(0);

pub struct SearchSpace {
    states: Interner<Word>,
    /// Each vertex's parent, and the number of the path from there.
    links: Vec<(Vertex, u32)>,
    paths: Lists<ActionId>,
}

impl SearchSpace {
    pub fn new(start: &[Word]) -> Self {
        let mut space =
            Self { states: Interner::default(), links: Vec::new(), paths: Lists::default() };
        space.insert(start, ROOT, &[]);
        space
    }

    #[inline]
    pub fn state(&self, vertex: Vertex) -> &[Word] {
        self.states.get(vertex.index())
    }

    /// The state's vertex, and whether it is new. Only a new one is linked to `parent`.
    pub fn insert(&mut self, state: &[Word], parent: Vertex, path: &[ActionId]) -> (Vertex, bool) {
        let (number, is_new) = self.states.intern(state);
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
