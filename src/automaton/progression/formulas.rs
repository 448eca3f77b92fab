//! The subformulas of one conjunct, with what is known of each.

use std::ops::Index;

use crate::automaton::ltlf::{FormulaId, Horizon, Ltlf, Traits};
use crate::automaton::shape::Shape;

pub struct Formulas {
    nodes: Vec<Ltlf>,
    pub traits: Vec<Traits>,
    pub root: FormulaId,
    pub horizon: Horizon,
}

impl Formulas {
    pub fn new(shape: &Shape) -> Self {
        let mut traits = Vec::new();
        shape.nodes.iter().for_each(|node| traits.push(Traits::of(node, &traits)));
        Self { nodes: shape.nodes.clone(), traits, root: shape.root, horizon: shape.horizon }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}

impl Index<FormulaId> for Formulas {
    type Output = Ltlf;

    fn index(&self, id: FormulaId) -> &Ltlf {
        &self.nodes[id]
    }
}
