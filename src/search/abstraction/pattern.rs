//! The part of a product state that a projection looks at.

use crate::automaton::{FactorId, Product, StateId};
use crate::base::bits::{self, Word};
use crate::task::FactId;

/// Basic facts and explicit factors, each in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub facts: Vec<FactId>,
    pub factors: Vec<FactorId>,
}

impl Pattern {
    pub fn add(&mut self, facts: &[FactId], factors: &[FactorId]) {
        merge(&mut self.facts, facts);
        merge(&mut self.factors, factors);
    }

    /// The bit of an abstract state that stands for `fact`, if it is visible.
    pub fn position(&self, fact: FactId) -> Option<usize> {
        self.facts.binary_search(&fact).ok()
    }

    pub fn has_factor(&self, factor: FactorId) -> bool {
        self.factors.binary_search(&factor).is_ok()
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.factors.iter().all(|&factor| self.has_factor(factor))
            && other.facts.iter().all(|&fact| self.position(fact).is_some())
    }
}

fn merge<T: Copy + Ord>(list: &mut Vec<T>, more: &[T]) {
    list.extend(more);
    list.sort_unstable();
    list.dedup();
}

/// Where a factor's state is kept in an abstract state.
#[derive(Clone, Copy)]
pub struct Field {
    pub factor: FactorId,
    word: usize,
    shift: usize,
    mask: Word,
}

impl Field {
    #[inline]
    pub fn get(self, key: &[Word]) -> StateId {
        StateId::new((key[self.word] >> self.shift & self.mask) as usize)
    }

    #[inline]
    pub fn set(self, key: &mut [Word], state: StateId) {
        let others = key[self.word] & !(self.mask << self.shift);
        key[self.word] = others | (state.index() as Word) << self.shift;
    }
}

/// An abstract state, or *key*, is a bit for each fact of a pattern and then its factors' states.
#[derive(Clone)]
pub struct Layout {
    /// A word of the product state, its visible bits, and the position of the first in a key.
    sources: Vec<(usize, Word, usize)>,
    pub fields: Vec<Field>,
    /// The length of a key.
    pub words: usize,
}

impl Layout {
    pub fn new(product: &Product<'_>, pattern: &Pattern) -> Self {
        let mut sources = Vec::<(usize, Word, usize)>::new();
        for (position, fact) in pattern.facts.iter().enumerate() {
            let (word, bit) = (fact.index() / 64, 1 << (fact.index() % 64));
            match sources.last_mut() {
                Some(source) if source.0 == word => source.1 |= bit,
                _ => sources.push((word, bit, position)),
            }
        }
        let mut next = pattern.facts.len();
        let field = |&factor: &FactorId| {
            let width = product.factors[factor].state_count().next_power_of_two().ilog2().max(1);
            if next % 64 + width as usize > 64 {
                next = next.next_multiple_of(64);
            }
            let field = Field { factor, word: next / 64, shift: next % 64, mask: (1 << width) - 1 };
            next += width as usize;
            field
        };
        let fields = pattern.factors.iter().map(field).collect();
        Self { sources, fields, words: bits::words_for(next).max(1) }
    }

    /// Replaces `key` with what is visible of a product state.
    #[inline]
    pub fn project(&self, product: &Product<'_>, state: &[Word], key: &mut Vec<Word>) {
        key.clear();
        key.resize(self.words, 0);
        for &(word, visible, first) in &self.sources {
            for bit in bits::ones_in(0, state[word] & visible) {
                bits::set(key, first + (visible & ((1 << bit) - 1)).count_ones() as usize);
            }
        }
        for field in &self.fields {
            field.set(key, product.factor_state(state, field.factor));
        }
    }

    /// About the work of projecting a state and looking it up.
    pub fn lookup_work(&self) -> usize {
        8 + self.sources.len() + self.fields.len() + self.words
    }
}
