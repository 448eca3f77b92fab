//! A conjunct with its atoms replaced by numbered letters. Conjuncts of one shape share one DFA.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::Part;
use super::ltlf::{Arena, FALSE, FormulaId, Horizon, Ltlf, TRUE};
use crate::base::bits::{self, Word};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::task::{Expr, FactId, Literal};

/// A condition with more literals than this is one letter, which keeps BDDs small and lets its
/// own structure, rather than a normal form, reach the planners.
const MAX_SPELT_OUT: usize = 6;

/// What the letters stand for, in order of first use. A letter is a BDD variable, and is written
/// as the fact of that number.
#[derive(Clone, Default)]
pub struct Letters {
    /// Each letter's negation and the letter itself.
    meanings: Vec<[Expr; 2]>,
    numbers: FxHashMap<Expr, usize>,
    /// Whether every letter is a single fact, as the true minimal DFA needs.
    exact: bool,
}

impl Letters {
    pub fn exact() -> Self {
        Self { exact: true, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.meanings.len()
    }

    pub fn meanings(&self) -> impl Iterator<Item = &Expr> {
        self.meanings.iter().map(|pair| &pair[1])
    }

    fn letter(&mut self, meaning: Expr, positive: bool) -> Expr {
        let number = *self.numbers.entry(meaning).or_insert_with_key(|meaning| {
            self.meanings.push([meaning.negated(), meaning.clone()]);
            self.meanings.len() - 1
        });
        Literal::new(FactId::new(number), positive).into()
    }

    fn abstracted(&mut self, expr: &Expr) -> Expr {
        match expr {
            _ if self.exact || expr.literals().nth(MAX_SPELT_OUT).is_none() => {
                expr.substitute(&mut |literal| {
                    self.letter(Literal::new(literal.fact(), true).into(), literal.is_positive())
                })
            }
            Expr::Or(_) => self.letter(expr.negated(), false),
            _ => self.letter(expr.clone(), true),
        }
    }

    /// The same letters, with other facts in their meanings.
    pub fn substituted(&self, replace: &mut impl FnMut(Literal) -> Expr) -> Self {
        let meanings =
            self.meanings.iter().map(|pair| pair.each_ref().map(|own| own.substitute(replace)));
        Self { meanings: meanings.collect(), ..Self::default() }
    }

    /// Replaces `letter` with the set of those that hold in `state`.
    pub fn read(&self, state: &[Word], letter: &mut Vec<Word>) {
        letter.clear();
        letter.resize(bits::words_for(self.len()), 0);
        let holding = self.meanings().enumerate().filter(|(_, meaning)| meaning.holds(state));
        holding.for_each(|(number, _)| bits::set(letter, number));
    }

    /// An expression over letters as one over facts.
    pub fn spelt_out(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |literal| {
            self.meanings[literal.fact()][usize::from(literal.is_positive())].clone()
        })
    }
}

/// The subformulas of one conjunct, starting with the two constants.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub nodes: Vec<Ltlf>,
    pub root: FormulaId,
    pub horizon: Horizon,
}

impl Shape {
    pub fn of(arena: &Arena, part: &Part, letters: &mut Letters) -> Result<Self> {
        let (mut pending, mut seen) = (vec![part.formula], FxHashSet::from_iter([TRUE, FALSE]));
        let mut used = vec![TRUE, FALSE];
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                used.push(id);
                pending.extend(arena.nodes[id].operands());
            }
        }
        used.sort_unstable();
        let local = |id| FormulaId::new(used.partition_point(|&other| other < id));
        let copy = |&id: &FormulaId| match &arena.nodes[id] {
            Ltlf::State(expr) => Ltlf::State(letters.abstracted(expr)),
            node => node.map_operands(local),
        };
        let nodes = used.iter().map(copy).collect();
        if letters.len() > limits::CONJUNCT_ATOMS {
            let limit = limits::CONJUNCT_ATOMS;
            return Err(Error::unsupported(format!(
                "one conjunct has more than the limit of {limit} goal atoms"
            )));
        }
        Ok(Self { nodes, root: local(part.formula), horizon: arena.horizon })
    }

    /// Its subformulas, and the steps that its bounds count.
    pub fn size(&self) -> usize {
        self.nodes.iter().map(|node| 1 + node.bounds().map_or(0, |own| own.to as usize)).sum()
    }
}
