//! Progression of pure-past formulas.
//!
//! A state remembers which of the subformulas that are looked back on held at the last position.
//! Its key is one list: the memory cells that are set.

use biodivine_lib_bdd::Bdd;

use super::guard;
use super::ltlf::{FALSE, FormulaId, Ltlf};
use super::progression::{Alphabet, Cases, Key, Outlook, Progression, TooLarge};
use super::shape::Shape;
use crate::task::Expr;

/// The cell that holds the value of the whole formula.
const VERDICT: u32 = u32::MAX;

pub struct Past {
    nodes: Vec<Ltlf>,
    root: FormulaId,
}

impl Past {
    pub fn new(shape: &Shape) -> Self {
        Self { nodes: shape.nodes.clone(), root: shape.root }
    }

    /// Each cell has the number of the operator that reads it, and stores this formula's value.
    fn cells(&self) -> impl Iterator<Item = (u32, FormulaId)> {
        let stored = |(id, node): (usize, &Ltlf)| match *node {
            Ltlf::Next(body) | Ltlf::WeakNext(body) => Some((id as u32, body)),
            Ltlf::Until(_) | Ltlf::Release(_) => Some((id as u32, FormulaId::new(id))),
            _ => None,
        };
        self.nodes.iter().enumerate().filter_map(stored).chain([(VERDICT, self.root)])
    }
}

fn is_set(key: &Key, cell: usize) -> bool {
    key[0].binary_search(&(cell as u32)).is_ok()
}

impl Progression for Past {
    fn initial(&self) -> Key {
        let is_weak =
            |id: &u32| matches!(self.nodes[*id as usize], Ltlf::WeakNext(_) | Ltlf::Release(_));
        vec![(0..self.nodes.len() as u32).filter(is_weak).collect()]
    }

    fn is_accepting(&self, key: &Key) -> bool {
        key[0].last() == Some(&VERDICT)
    }

    fn successors(&mut self, key: &Key, alphabet: &mut Alphabet) -> Result<Cases<Key>, TooLarge> {
        let mut values = Vec::<Bdd>::with_capacity(self.nodes.len());
        for (id, node) in self.nodes.iter().enumerate() {
            let before = alphabet.constant(is_set(key, id));
            let value = match *node {
                Ltlf::State(ref expr) => alphabet.condition(expr)?,
                Ltlf::And(ref parts) => {
                    parts.iter().fold(alphabet.constant(true), |a, &b| guard::and(&a, &values[b]))
                }
                Ltlf::Or(ref parts) => {
                    parts.iter().fold(alphabet.constant(false), |a, &b| guard::or(&a, &values[b]))
                }
                Ltlf::Next(_) | Ltlf::WeakNext(_) => before,
                Ltlf::Until([left, right]) => {
                    guard::or(&values[right], &guard::and(&values[left], &before))
                }
                Ltlf::Release([left, right]) => {
                    guard::and(&values[right], &guard::or(&values[left], &before))
                }
                Ltlf::Final(_) => unreachable!("`final` is a future operator"),
            };
            alphabet.charge(value.size())?;
            values.push(value);
        }
        let mut cases = vec![(alphabet.constant(true), vec![Vec::new()])];
        for (cell, formula) in self.cells() {
            match values[formula].as_bool() {
                Some(true) => cases.iter_mut().for_each(|(_, key)| key[0].push(cell)),
                Some(false) => {}
                None => {
                    let outcomes =
                        [(values[formula].not(), None), (values[formula].clone(), Some(cell))];
                    let store = |_: &mut Alphabet, key: &Key, set: &Option<u32>| {
                        Ok(vec![[&key[0][..], set.as_slice()].concat()])
                    };
                    cases = alphabet.cross(cases.iter(), outcomes.iter(), store)?;
                }
            }
        }
        Ok(cases)
    }

    fn outlook(&mut self, key: &Key) -> Outlook {
        let mut outlooks = Vec::<Outlook>::with_capacity(self.nodes.len());
        for (id, node) in self.nodes.iter().enumerate() {
            outlooks.push(match *node {
                Ltlf::State(ref expr) => Outlook::of_condition(expr),
                Ltlf::And(ref parts) | Ltlf::Or(ref parts) => Outlook::junction(
                    matches!(node, Ltlf::And(_)),
                    parts.iter().map(|&part| outlooks[part].clone()),
                ),
                _ if is_set(key, id) => Outlook::default(),
                Ltlf::Release([FALSE, _]) => Outlook::of_condition(&Expr::False),
                Ltlf::Next(body) | Ltlf::WeakNext(body) | Ltlf::Final(body) => {
                    outlooks[body].one_step_later()
                }
                Ltlf::Until([_, body]) | Ltlf::Release([_, body]) => outlooks[body].clone(),
            });
        }
        if self.is_accepting(key) {
            Outlook::default()
        } else {
            outlooks[self.root].one_step_later()
        }
    }
}
