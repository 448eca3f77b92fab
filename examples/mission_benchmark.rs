//! What following a mission costs: `cargo run --release --example mission_benchmark [SIDE [STEPS]]`.
//!
//! A robot on a grid visits the corners in order, fetches a crate and never enters a pit.

use std::time::{Duration, Instant};

use tide_orchestrate::{Error, Mission, Options, Plan, Task};

const DOMAIN: &str = "(define (domain floor) (:types pit - cell)
  (:predicates (at ?c - cell) (beside ?a ?b - cell) (crate ?c - cell) (loaded))
  (:action go :parameters (?a ?b - cell) :precondition (and (at ?a) (beside ?a ?b))
    :effect (and (not (at ?a)) (at ?b)))
  (:action load :parameters (?c - cell) :precondition (and (at ?c) (crate ?c))
    :effect (and (not (crate ?c)) (loaded))))";
const ROUNDS: usize = 5;

fn problem(side: usize) -> String {
    let (mut objects, mut init, far, half) = (String::new(), String::new(), side - 1, side / 6 * 3);
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let is_pit = x % 3 == 1 && y % 3 == 1 && x.max(y) < far;
        objects += &format!(" c{x}-{y} - {}", if is_pit { "pit" } else { "cell" });
        for (u, v) in [(x + 1, y), (x, y + 1)].into_iter().filter(|&(u, v)| u.max(v) < side) {
            init += &format!(" (beside c{x}-{y} c{u}-{v}) (beside c{u}-{v} c{x}-{y})");
        }
    }
    format!(
        "(define (problem tour) (:domain floor) (:objects{objects})
           (:init (at c0-0) (crate c{half}-{half}){init})
           (:goal (and (eventually (and (at c{far}-0) (eventually (and (at c{far}-{far})
                         (eventually (at c0-{far}))))))
                       (eventually (loaded))
                       (always (not (exists (?p - pit) (at ?p)))))))"
    )
}

fn timed_plan(what: &str, mission: &mut Mission) -> Result<Plan, Error> {
    let started = Instant::now();
    let outcome = mission.plan()?;
    let (time, ground) = (started.elapsed(), outcome.stats.ground_time);
    let how = if outcome.is_reused() { "reused" } else { "new" };
    let plan = outcome.plan.expect("the grid stays connected");
    println!("{what:32}{time:>10.1?}  {} steps, {how}, grounding {ground:.1?}", plan.steps().len());
    Ok(plan)
}

fn cells(step: &str) -> (&str, &str) {
    step["(go ".len()..step.len() - 1].split_once(' ').expect("a move")
}

fn main() -> Result<(), Error> {
    let mut numbers = std::env::args().skip(1).map(|word| word.parse().expect("a number"));
    measure(numbers.next().unwrap_or(100).max(12), numbers.next().unwrap_or(100_000))
}

#[test]
fn runs_on_a_small_grid() {
    measure(12, 100).unwrap();
}

fn measure(side: usize, steps: usize) -> Result<(), Error> {
    let task = Task::parse(DOMAIN, &problem(side))?;
    let mut mission = task.mission(&task.problem_goal()?, &Options::new())?;

    let plan = timed_plan("the first plan", &mut mission)?;
    mission.step(&plan.steps()[0])?;
    timed_plan("after a step", &mut mission)?;
    let (from, to) = cells(&plan.steps()[1]);
    mission.step(&plan.steps()[1])?;
    mission.observe([format!("(at {from})"), format!("(not (at {to}))")])?;
    timed_plan("after a move that failed", &mut mission)?;
    let (near, far) = cells(&plan.steps()[4]);
    mission.observe([format!("(not (beside {near} {far}))")])?;
    timed_plan("after a door has shut", &mut mission)?;

    let moves =
        [(from, to), (to, from)].map(|(a, b)| (format!("(go {a} {b})"), format!("(at {b})")));
    let count = (steps / ROUNDS / 2).max(1) * 2;
    for _ in 0..ROUNDS {
        let (mut stepping, mut observing) = (Duration::ZERO, Duration::ZERO);
        for (step, seen) in moves.iter().cycle().take(count) {
            let started = Instant::now();
            mission.step(step)?;
            let stepped = started.elapsed();
            mission.observe([seen])?;
            (stepping, observing) = (stepping + stepped, observing + started.elapsed() - stepped);
        }
        let [step, observation] = [stepping, observing].map(|total| total / count as u32);
        let memory = memory_stats::memory_stats().map_or(0.0, |own| own.physical_mem as f64 / 1e6);
        println!(
            "up to step {:>7}: a step {step:.1?}, an observation {observation:.1?}, {memory:.1} MB",
            mission.steps()
        );
    }
    timed_plan("after all those steps", &mut mission).map(drop)
}
