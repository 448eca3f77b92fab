//! Sets of product states, and what a driver tells the core with them.

use rustc_hash::FxHashMap;

use super::factor::{FactorId, StateId};
use crate::base::bits::Word;
use crate::task::numeric::VariableId;
use crate::task::numeric::value::Value;
use crate::task::{ActionId, Literal};

/// A relaxation finds some way out of a partial state with more literals than this.
const MAX_RELAXED_LITERALS: usize = 128;

/// The product states that agree with all of this. Each list is in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct PartialState {
    pub literals: Vec<Literal>,
    pub automata: Vec<(FactorId, StateId)>,
    /// The states that explicit factors are not in.
    pub excluded: Vec<(FactorId, StateId)>,
    /// As states store them, so 0/0 stands for a variable that has no value.
    pub values: Vec<(VariableId, Value)>,
}

/// A partial state as a test on the words of a product state.
#[derive(Clone, Default)]
pub struct Pattern {
    /// A word's position, the bits of it that matter, and their values.
    words: Vec<(usize, Word, Word)>,
    /// The same, for values that the bits must not have.
    exceptions: Vec<(usize, Word, Word)>,
}

impl Pattern {
    pub fn require(&mut self, position: usize, mask: Word, value: Word) {
        match self.words.iter_mut().find(|word| word.0 == position) {
            Some(word) => *word = (position, word.1 | mask, word.2 | value),
            None => self.words.push((position, mask, value)),
        }
    }

    pub fn exclude(&mut self, position: usize, mask: Word, value: Word) {
        self.exceptions.push((position, mask, value));
    }

    #[inline]
    pub fn matches(&self, state: &[Word]) -> bool {
        let has = |&(position, mask, value): &(usize, Word, Word)| state[position] & mask == value;
        self.words.iter().all(has) && !self.exceptions.iter().any(has)
    }
}

/// The moves that no search may make.
#[derive(Default)]
pub struct Restrictions {
    forbidden: FxHashMap<ActionId, Vec<(Pattern, PartialState)>>,
}

impl Restrictions {
    pub fn forbid(&mut self, action: ActionId, pattern: Pattern, states: PartialState) {
        self.forbidden.entry(action).or_default().push((pattern, states));
    }

    /// Whether no move is forbidden.
    pub fn is_empty(&self) -> bool {
        self.forbidden.is_empty()
    }

    #[inline]
    pub fn forbids(&self, state: &[Word], action: ActionId) -> bool {
        !self.forbidden.is_empty()
            && self
                .forbidden
                .get(&action)
                .is_some_and(|all| all.iter().any(|own| own.0.matches(state)))
    }

    /// Some of the states in which `action` is forbidden: those that are worth a heuristic's time.
    pub fn forbidden(&self, action: ActionId) -> impl Iterator<Item = &PartialState> {
        let all = self.forbidden.get(&action).into_iter().flatten().map(|own| &own.1);
        all.filter(|own| own.literals.len() <= MAX_RELAXED_LITERALS)
    }
}
