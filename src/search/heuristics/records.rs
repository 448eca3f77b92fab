//! Novelty for numbers: whether a state sets a record for the variable that the goal hangs on, among
//! the states that agree with it on everything else. Following only such states is dynamic
//! programming over that resource, where a relaxed plan sees no use in spending in order to earn.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::bits::{self, Word};
use crate::search::relaxed::exploration::Exploration;
use crate::search::subproblem::Subproblem;
use crate::task::numeric::value::approximate;
use crate::task::numeric::{Numbers, VariableId};

pub struct Records {
    variable: VariableId,
    /// 1 if more is better, else -1.
    direction: f64,
    /// By a hash of the rest of the state. A collision only changes the order of the search.
    best: FxHashMap<u64, f64>,
    rest: Vec<Word>,
}

impl Records {
    /// `exploration` has just evaluated the start. `None` if its relaxed plan closes no gap in a
    /// single variable.
    pub fn new(subproblem: &Subproblem<'_>, exploration: &Exploration<'_>) -> Option<Self> {
        let numbers = &subproblem.product.task.facts.numbers;
        let open = exploration.needed.iter().filter(|&&node| exploration.cost(node) > 0);
        open.filter_map(|&node| numbers.test(subproblem.relaxation.literal(node)?.fact())).find_map(
            |test| {
                let [(variable, factor)] = test.difference.linear()?.terms[..] else { return None };
                let gap = test.difference.evaluate(numbers.registers(subproblem.start)).ok()?;
                let direction = -(approximate(gap) * approximate(factor)).signum();
                Some(Self { variable, direction, best: FxHashMap::default(), rest: Vec::new() })
            },
        )
    }

    pub fn is_broken_by(&mut self, numbers: &Numbers, state: &[Word]) -> bool {
        let Ok(value) = numbers.registers(state).get(self.variable) else { return false };
        state.clone_into(&mut self.rest);
        self.rest[numbers.words_of(self.variable)].fill(0);
        numbers
            .readers(self.variable)
            .iter()
            .for_each(|fact| bits::clear(&mut self.rest, fact.index()));
        let best = self.best.entry(FxBuildHasher.hash_one(&self.rest)).or_insert(f64::NEG_INFINITY);
        let score = self.direction * approximate(value);
        score > std::mem::replace(best, score.max(*best))
    }
}
