//! Where the states of some factors are kept in a product state, and which of them a step moves.

use super::factor::{Factor, FactorId, StateId};
use crate::base::bits::{self, Word};
use crate::base::lists::Lists;
use crate::task::{Action, GroundTask};

/// The bits of a lazy factor's state.
const LAZY_WIDTH: usize = 32;
/// What stepping an explicit and a lazy factor counts, beyond the facts that it reads.
const EXPLICIT_STEP_WORK: usize = 10;
const LAZY_STEP_WORK: usize = 500;
/// A guard is mostly decided by this many of its facts.
const FACTS_READ: usize = 40;

#[derive(Clone, Copy, Default)]
pub struct Field {
    pub word: usize,
    pub shift: usize,
    pub mask: Word,
}

#[derive(Default)]
pub struct Bank {
    pub fields: Vec<Field>,
    /// The factors that read each fact, and the words of facts that any does.
    readers: Lists<FactorId>,
    read: Vec<(usize, Word)>,
    /// The factors that may move although nothing that they read has changed.
    restless: Vec<FactorId>,
}

impl Bank {
    /// Takes bits from `next_bit` on. With `has_sinks`, each field has room for one state more.
    pub fn new(
        task: &GroundTask,
        factors: &[Factor],
        has_sinks: bool,
        next_bit: &mut usize,
    ) -> Self {
        if factors.is_empty() {
            return Self::default();
        }
        let field = |factor: &Factor| {
            let count = factor.explicit().map(|states| states.len() + usize::from(has_sinks));
            let width =
                count.map_or(LAZY_WIDTH, |count| count.next_power_of_two().ilog2() as usize);
            if *next_bit % 64 + width > 64 {
                *next_bit = next_bit.next_multiple_of(64);
            }
            let field =
                Field { word: *next_bit / 64, shift: *next_bit % 64, mask: (1 << width) - 1 };
            *next_bit += width;
            if width == 0 { Field::default() } else { field }
        };
        let ids = FactorId::all(factors.len());
        let uses =
            ids.clone().flat_map(|id| factors[id].facts.iter().map(move |fact| (fact.index(), id)));
        let mut read = vec![0; task.fact_words()];
        uses.clone().for_each(|(fact, _)| bits::set(&mut read, fact));
        let is_restless = |&id: &FactorId| {
            factors[id].explicit().is_none_or(|states| states.iter().any(|own| own.restless))
        };
        Self {
            fields: factors.iter().map(field).collect(),
            readers: Lists::group(task.facts.len(), uses),
            read: read.into_iter().enumerate().filter(|own| own.1 != 0).collect(),
            restless: ids.filter(is_restless).collect(),
        }
    }

    #[inline]
    pub fn load(&self, state: &[Word], factor: FactorId) -> StateId {
        let Field { word, shift, mask } = self.fields[factor];
        StateId::new((state[word] >> shift & mask) as usize)
    }

    #[inline]
    pub fn store(&self, state: &mut [Word], factor: FactorId, value: StateId) {
        let Field { word, shift, mask } = self.fields[factor];
        state[word] = state[word] & !(mask << shift) | (value.index() as Word) << shift;
    }

    /// The state of a factor that has died, in a bank that has sinks.
    #[inline]
    pub fn sink(&self, factor: FactorId) -> StateId {
        StateId::new(self.fields[factor].mask as usize)
    }

    /// Calls `advance` with each factor that the step from `state` to `next` may move, some more
    /// than once, until it returns false.
    #[inline]
    pub fn each_moved(
        &self,
        factors: &[Factor],
        state: &[Word],
        next: &mut [Word],
        advance: impl Fn(FactorId, &mut [Word]) -> bool,
    ) -> bool {
        for &(word, read) in &self.read {
            for fact in bits::ones_in(word, (state[word] ^ next[word]) & read) {
                if !self.readers.get(fact).iter().all(|&factor| advance(factor, next)) {
                    return false;
                }
            }
        }
        self.restless.iter().all(|&factor| {
            let at = self.load(state, factor).index();
            factors[factor]
                .explicit()
                .is_some_and(|states| states.get(at).is_none_or(|own| !own.restless))
                || advance(factor, next)
        })
    }

    /// About how much work it is to move these factors after `action`.
    pub fn step_work(&self, factors: &[Factor], action: &Action) -> usize {
        let effects = action.effects.iter().filter(|_| !factors.is_empty());
        let readers = effects.flat_map(|effect| self.readers.get(effect.fact().index()));
        let restless = self.restless.iter().map(|&id| match factors[id].explicit() {
            Some(_) => 2,
            None => LAZY_STEP_WORK + EXPLICIT_STEP_WORK * factors[id].facts.len(),
        });
        readers
            .map(|&id| EXPLICIT_STEP_WORK + factors[id].facts.len().min(FACTS_READ))
            .chain(restless)
            .sum()
    }
}
