//! How tests get at the rare paths: they shrink budgets, and count the paths that were taken.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Mutex;

use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub struct Probe {
    /// Chooses which budgets are shrunk; `None` shrinks all.
    pub seed: Option<u64>,
    pub reached: Mutex<BTreeMap<&'static str, u64>>,
}

impl Probe {
    pub fn shrinks(&self, budget: &str) -> bool {
        self.seed.is_none_or(|seed| {
            fastrand::Rng::with_seed(FxBuildHasher.hash_one((budget, seed))).bool()
        })
    }

    pub fn mark(&self, path: &'static str) {
        *self.reached.lock().unwrap().entry(path).or_default() += 1;
    }
}
