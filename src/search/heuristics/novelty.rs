//! Lipovetzky and Geffner's novelty: whether a state makes a fact, or a pair of facts, true for the
//! first time among the states with its heuristic value. It leads a search off plateaus.

use rustc_hash::FxHashMap;

use crate::base::bits::{self, Word};
use crate::task::GroundTask;
use crate::task::numeric::value::WORDS;

/// Pairs are tracked until their tables take this many words.
const MAX_WORDS: usize = 1 << 25;
const MAX_WORDS_PER_TABLE: usize = 1 << 20;
const NUMBER_BITS: usize = 16;
const NUMBERS_PER_WORD: usize = Word::BITS as usize / NUMBER_BITS;

struct Table {
    facts: Vec<Word>,
    /// For each fact, the facts seen together with it. Empty if there was no room.
    pairs: Vec<Word>,
}

#[derive(Default)]
pub struct Novelty {
    tables: FxHashMap<u32, Table>,
    words: usize,
}

/// A state with each number cut to its lowest bits, as pairs of all its bits would take too long.
fn features(task: &GroundTask, state: &[Word]) -> Vec<Word> {
    let numbers = state[task.fact_words()..task.words()].chunks(WORDS * NUMBERS_PER_WORD);
    let packed = |chunk: &[Word]| {
        chunk
            .iter()
            .step_by(WORDS)
            .fold(0, |all, own| (all << NUMBER_BITS) | (own % (1 << NUMBER_BITS)))
    };
    state[..task.fact_words()]
        .iter()
        .chain(&state[task.words()..])
        .copied()
        .chain(numbers.map(packed))
        .collect()
}

impl Novelty {
    /// The work of recording a state: a row for each of its facts or, beside a state that has been
    /// seen, for about a quarter of them.
    pub fn work(state: &[Word], has_seen: bool) -> usize {
        state.len() * Word::BITS as usize / if has_seen { 4 } else { 1 }
    }

    /// 1 for a new fact, 2 for a new pair, else 3. `seen` is a state already recorded in the same
    /// partition, if one is known: only what differs from it can be new.
    pub fn record(
        &mut self,
        task: &GroundTask,
        partition: u32,
        state: &[Word],
        seen: Option<&[Word]>,
    ) -> u32 {
        if !task.is_numeric() {
            return self.record_bits(partition, state, seen);
        }
        self.record_bits(
            partition,
            &features(task, state),
            seen.map(|own| features(task, own)).as_deref(),
        )
    }

    fn record_bits(&mut self, partition: u32, state: &[Word], seen: Option<&[Word]>) -> u32 {
        let width = state.len();
        let table = self.tables.entry(partition).or_insert_with(|| {
            let size = 64 * width * width;
            let size = if size <= MAX_WORDS_PER_TABLE && self.words + size <= MAX_WORDS {
                size
            } else {
                0
            };
            self.words += size;
            Table { facts: vec![0; width], pairs: vec![0; size] }
        });
        let mut novelty = 3;
        let has_pairs = !table.pairs.is_empty();
        for (at, &word) in state.iter().enumerate().filter(|_| has_pairs) {
            for fact in bits::ones_in(at, word & !seen.map_or(0, |seen| seen[at])) {
                for (other_at, &others) in state.iter().enumerate() {
                    let known = &mut table.pairs[fact * width + other_at];
                    let new = others & !*known;
                    *known |= others;
                    for other in bits::ones_in(other_at, new) {
                        bits::set(&mut table.pairs[other * width..], fact);
                        novelty = 2;
                    }
                }
            }
        }
        for (known, &word) in table.facts.iter_mut().zip(state) {
            if word & !*known != 0 {
                *known |= word;
                novelty = 1;
            }
        }
        novelty
    }
}
