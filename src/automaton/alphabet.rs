//! Case distinctions over the letters of one conjunct, and the effort that may go into them.

use biodivine_lib_bdd::{Bdd, BddVariableSet};
use rustc_hash::FxHashMap;

use super::guard;
use super::shape::Shape;
use crate::base::bits::Word;
use crate::base::control::{Cancel, Control};
use crate::base::work;
use crate::task::Expr;

/// Disjoint guards, each with a different outcome.
pub type Cases<T> = Vec<(Bdd, T)>;

/// How large a DFA may get before it is given up.
#[derive(Clone, Copy)]
pub struct Budget {
    pub states: usize,
    pub edges_per_state: usize,
    /// BDD nodes made and obligations compared, in all.
    pub work: usize,
}

impl Budget {
    /// What a planning run spends on one conjunct. A DFA that is linear in the formula fits.
    pub fn for_planning(shape: &Shape) -> Self {
        let size = shape.size();
        Self { states: 256 + 2 * size, edges_per_state: 96, work: 100_000 + 2_000 * size }
    }
}

pub struct TooLarge;

/// Which letters a progression considers.
pub enum Scope {
    All(Budget),
    /// Only so many successors, those that need the fewest letters to be true.
    Cheapest(usize),
    One(Vec<Word>),
}

pub struct Alphabet {
    pub variables: BddVariableSet,
    pub scope: Scope,
    control: Control,
}

impl Alphabet {
    pub fn new(letters: usize, scope: Scope, control: &Control) -> Self {
        let control = control.child(&Cancel::new());
        Self { variables: BddVariableSet::new_anonymous(letters as u16), scope, control }
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.variables.mk_true() } else { self.variables.mk_false() }
    }

    pub fn condition(&self, expr: &Expr) -> Result<Bdd, TooLarge> {
        match &self.scope {
            Scope::One(letter) => Ok(self.constant(expr.holds(letter))),
            Scope::All(budget) => guard::to_bdd(expr, &self.variables, budget.work).ok_or(TooLarge),
            Scope::Cheapest(_) => guard::to_bdd(expr, &self.variables, usize::MAX).ok_or(TooLarge),
        }
    }

    /// Also fails once the run is to stop. The caller's next look at the clock then tells why.
    pub fn charge(&mut self, work: usize) -> Result<(), TooLarge> {
        if let Scope::All(budget) = &mut self.scope {
            budget.work = budget.work.checked_sub(work).ok_or(TooLarge)?;
        }
        self.control.charge(work::ALLOCATION * work).map_err(|_| TooLarge)
    }

    /// The common refinement of two case distinctions.
    pub fn cross<'c, A: 'c, B: 'c, T: Clone + Eq + std::hash::Hash>(
        &mut self,
        left: impl Iterator<Item = &'c (Bdd, A)>,
        right: impl Iterator<Item = &'c (Bdd, B)> + Clone,
        mut combine: impl FnMut(&mut Self, &A, &B) -> Result<T, TooLarge>,
    ) -> Result<Cases<T>, TooLarge> {
        let (mut cases, mut positions) = (Cases::<T>::new(), FxHashMap::default());
        for (left_guard, a) in left {
            for (right_guard, b) in right.clone() {
                let both = guard::and(left_guard, right_guard);
                self.charge(both.size())?;
                if both.is_false() {
                    continue;
                }
                let outcome = combine(self, a, b)?;
                let position = *positions.entry(outcome.clone()).or_insert(cases.len());
                match cases.get_mut(position) {
                    Some((known, _)) => {
                        *known = guard::or(known, &both);
                        self.charge(known.size())?;
                    }
                    None => cases.push((both, outcome)),
                }
            }
        }
        self.narrowed(cases)
    }

    /// Splits each case by `outcomes`, and lets `record` add the outcome to it.
    pub fn refine<T: Clone + Eq + std::hash::Hash, O>(
        &mut self,
        cases: &mut Cases<T>,
        outcomes: &Cases<O>,
        record: impl Fn(&mut T, &O),
    ) -> Result<(), TooLarge> {
        match &outcomes[..] {
            [(guard, only)] if guard.is_true() => {
                cases.iter_mut().for_each(|(_, case)| record(case, only));
            }
            _ => {
                *cases = self.cross(cases.iter(), outcomes.iter(), |_, case, outcome| {
                    let mut case = case.clone();
                    record(&mut case, outcome);
                    Ok(case)
                })?;
            }
        }
        Ok(())
    }

    /// As many of the cases as the scope has room for.
    pub fn narrowed<T>(&self, mut cases: Cases<T>) -> Result<Cases<T>, TooLarge> {
        match self.scope {
            Scope::All(budget) if cases.len() > budget.edges_per_state => return Err(TooLarge),
            Scope::Cheapest(width) => {
                cases.retain(|(guard, _)| guard::terms(guard) <= guard::MAX_LAZY_TERMS);
                cases.sort_by_cached_key(|(guard, _)| true_letters(guard));
                cases.truncate(width);
            }
            _ => {}
        }
        Ok(cases)
    }
}

/// How many letters are true on the path through `guard` that prefers them false.
fn true_letters(guard: &Bdd) -> usize {
    let (mut node, mut count) = (guard.root_pointer(), 0);
    while !node.is_terminal() {
        let must_hold = guard.low_link_of(node).is_zero();
        count += usize::from(must_hold);
        node = if must_hold { guard.high_link_of(node) } else { guard.low_link_of(node) };
    }
    count
}
