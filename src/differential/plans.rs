//! Finite plans, by every embedded planner.

use super::generate::Features;
use super::trial::{Coverage, Trial, seeds};
use crate::api::Options;
use crate::tide::{Quality, Strategy};

fn options(seed: u64) -> Options {
    let options = Options::new();
    match seed % 8 {
        0 => options.strategy(Strategy::Product),
        1 => options.planner_named("astar"),
        2 => options.planner_named("bfs"),
        3 => options.quality(Quality::Anytime),
        _ => options,
    }
}

fn agrees(tasks: u64, features: Features, paths: &[&str]) {
    let mut coverage = Coverage::default();
    for trial in seeds(tasks).filter_map(|seed| Trial::random(seed, features)) {
        trial.check(&options(trial.seed), Some(trial.seed), &mut coverage);
        trial.check(&Options::new().quality(Quality::Optimal), Some(!trial.seed), &mut coverage);
        trial.check(&Options::new(), None, &mut coverage);
        coverage.count("tasks");
    }
    coverage.assert_reached(&[&["solved", "unsolvable", "optimal"], paths].concat());
}

#[test]
fn plain_tasks_agree_with_exhaustive_search() {
    agrees(
        400,
        Features::default(),
        &[
            "factored relaxation",
            "dead-end check",
            "lookahead in order",
            "focus succeeds",
            "focus fails",
            "packed states",
        ],
    );
}

#[test]
fn numeric_tasks_agree_with_exhaustive_search() {
    agrees(
        300,
        Features { numbers: true, ..Features::default() },
        &["test out of bounds", "shortage"],
    );
}

#[test]
fn preferences_agree_with_exhaustive_search() {
    agrees(
        100,
        Features { preferences: true, ..Features::default() },
        &["conflict of wishes", "optimal at a glance"],
    );
}

#[test]
fn mixed_tenses_bounds_and_did_agree_with_exhaustive_search() {
    agrees(300, Features { whole_language: true, ..Features::default() }, &["lazy factor"]);
}
