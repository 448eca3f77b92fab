//! Proving that there is no plan, a little at a time. Nothing is built before the first turn.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::dead_ends::DeadEnds;
use super::pairs::{Fixpoint, Pairs};
use super::proof::{Grounds, Proof};
use super::refinement::{Aim, Refinement};
use super::subject::{Catalogue, FILING_WORK, Subject};
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;

/// What has been learnt about one product, for all questions about it.
#[derive(Default)]
pub struct Prover {
    pub dead_ends: DeadEnds,
    catalogue: OnceLock<Catalogue>,
    fixpoint: Mutex<Option<Fixpoint>>,
    /// `None` inside if the product is too large for them.
    pairs: OnceLock<Option<Pairs>>,
    /// The last proof, and the state that it is about.
    last: Mutex<Option<(Vec<Word>, Grounds)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Prover {
    /// With less work than this a turn is not worth taking.
    pub fn least_turn(product: &Product<'_>) -> u64 {
        (FILING_WORK * product.task.actions.len()) as u64
    }

    pub fn subject<'a>(
        &'a self,
        product: &'a Product<'a>,
        control: &Control,
    ) -> Result<Subject<'a>> {
        let catalogue = match self.catalogue.get() {
            Some(built) => built,
            None => {
                let fresh = Catalogue::new(product, control)?;
                self.catalogue.get_or_init(|| fresh)
            }
        };
        Ok(Subject { product, catalogue, pairs: self.pairs.get().and_then(Option::as_ref) })
    }

    /// Works on the pairs until the work count reaches `end`. True if no more is to be done.
    pub fn find_pairs(&self, product: &Product<'_>, end: u64, control: &Control) -> Result<bool> {
        let mut fixpoint = lock(&self.fixpoint);
        if self.pairs.get().is_some() {
            return Ok(true);
        }
        if fixpoint.is_none() && control.tuned("atoms of the pairs", true, false) {
            *fixpoint = Fixpoint::new(product, control)?;
        }
        let is_done = fixpoint.as_mut().map_or(Ok(true), |own| own.advance(end, control))?;
        if is_done {
            self.pairs.get_or_init(|| fixpoint.take().map(Fixpoint::finish));
        }
        Ok(is_done)
    }

    /// Why `start` has no plan, if abstractions show it with about `allowance` work.
    pub fn why(
        &self,
        product: &Product<'_>,
        start: &[Word],
        allowance: u64,
        control: &Control,
    ) -> Option<Proof> {
        let known = || lock(&self.last).clone().filter(|last| last.0 == start).map(|last| last.1);
        // Two facts make the plainest reason.
        _ = self.find_pairs(product, control.work() + allowance / 2, control);
        let pairs = self.pairs.get().and_then(Option::as_ref);
        let mut grounds =
            pairs.and_then(|pairs| Grounds::of(pairs, product)).or_else(known).or_else(|| {
                let proved = Inquiry::new(start).advance(self, product, allowance / 2, control);
                proved.ok().and_then(|_| known())
            })?;
        // An interruption only leaves the proof larger.
        let end = control.work() + allowance;
        _ = (self.subject(product, control))
            .and_then(|own| grounds.shrink(own, start, end, control));
        Some(grounds.describe(product))
    }
}

/// The attempt to prove that one state has no plan.
pub struct Inquiry {
    start: Vec<Word>,
    refinement: Option<Refinement>,
    has_pairs: bool,
}

impl Inquiry {
    pub fn new(start: &[Word]) -> Self {
        Self { start: start.to_vec(), refinement: None, has_pairs: false }
    }

    /// Whether further turns are of no use.
    pub fn is_exhausted(&self) -> bool {
        self.has_pairs && self.refinement.as_ref().is_some_and(Refinement::is_exhausted)
    }

    /// Goes on with about `allowance` work, of which the pairs get half. True if there is no plan.
    pub fn advance(
        &mut self,
        prover: &Prover,
        product: &Product<'_>,
        allowance: u64,
        control: &Control,
    ) -> Result<bool> {
        let end = control.work().saturating_add(allowance);
        let gets_pairs =
            !self.has_pairs && prover.find_pairs(product, end - allowance / 2, control)?;
        let subject = prover.subject(product, control)?;
        let mut grounds = None;
        self.has_pairs |= gets_pairs;
        if gets_pairs && let Some(pairs) = subject.pairs {
            // Smaller patterns may do now.
            self.refinement = None;
            grounds = Grounds::of(pairs, product);
            grounds.iter().for_each(|_| control.mark("proof by pairs"));
        }
        let refinement = self
            .refinement
            .get_or_insert_with(|| Refinement::new(subject, Aim::Proof, &self.start));
        while grounds.is_none()
            && let Some(table) = refinement.next(subject, end, control)?
        {
            prover.dead_ends.learn(&table, control)?;
            if table.goals.is_empty() {
                control.mark("proof by projection");
                grounds = Some(Grounds::Projection(table.projection.pattern));
            }
        }
        Ok(grounds
            .map(|grounds| *lock(&prover.last) = Some((self.start.clone(), grounds)))
            .is_some())
    }
}
