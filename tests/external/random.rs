//! The encodings against the embedded optimal search, on seeded random tasks.

use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use tide_orchestrate::{Options, Quality, Status, Strategy, Task};

use crate::support::Scratch;

const SWITCHES: [&str; 4] = ["(s0)", "(s1)", "(s2)", "(s3)"];
const OTHERS: [&str; 5] = ["(at a)", "(at b)", "(at c)", "(at d)", "(safe)"];

struct Generator(Rng);

impl Generator {
    fn literal(&mut self, atoms: &[&str]) -> String {
        let atom = atoms[self.0.usize(..atoms.len())];
        if self.0.u8(..3) > 0 { atom.into() } else { format!("(not {atom})") }
    }

    fn condition(&mut self) -> String {
        let atoms = [&SWITCHES[..], &OTHERS].concat();
        match self.0.u8(..5) {
            0 => format!("(and {} {})", self.literal(&atoms), self.literal(&atoms)),
            1 => format!("(or {} {})", self.literal(&atoms), self.literal(&atoms)),
            _ => self.literal(&atoms),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let unary = ["eventually", "eventually", "always", "next", "weak-next", "final"];
        let binary = ["and", "and", "or", "until", "release"];
        match self.0.usize(..unary.len() + binary.len()) {
            _ if depth == 0 => self.condition(),
            choice if choice < unary.len() => {
                format!("({} {})", unary[choice], self.formula(depth - 1))
            }
            choice => {
                let (left, right) = (self.formula(depth - 1), self.formula(depth - 1));
                format!("({} {left} {right})", binary[choice - unary.len()])
            }
        }
    }

    fn action(&mut self, number: usize) -> String {
        let [first, second, third] = [(); 3].map(|()| self.literal(&SWITCHES));
        let (precondition, condition, cost) = (self.condition(), self.condition(), self.0.u8(..4));
        format!(
            "(:action a{number} :parameters () :precondition {precondition} :effect
              (and {first} (when {condition} (and {second} {third})) (increase (total-cost) {cost})))\n"
        )
    }

    /// A robot's place is a variable with many values, and the switches have two each.
    fn task(seed: u64) -> (String, String) {
        let mut this = Self(Rng::with_seed(seed));
        let actions: String = (0..5).map(|number| this.action(number)).collect();
        let domain = format!(
            "(define (domain random) (:constants a b c d) (:functions (total-cost))
              (:predicates (at ?p) (road ?p ?q) (safe) {})
              (:derived (safe) (and (or {} (at d)) {}))
              (:action go :parameters (?p ?q) :precondition (and (at ?p) (road ?p ?q))
                :effect (and (not (at ?p)) (at ?q) (increase (total-cost) 1)))
              {actions})",
            SWITCHES.join(" "),
            this.literal(&SWITCHES),
            this.literal(&SWITCHES),
        );
        let places = ["a", "b", "c", "d"];
        let roads = places.iter().flat_map(|p| places.map(|q| format!("(road {p} {q})")));
        let init: String =
            roads.chain(SWITCHES.map(String::from)).filter(|_| this.0.bool()).collect();
        let problem = format!(
            "(define (problem p) (:domain random) (:init (at a) {init})
              (:goal (and (eventually (and {} (next {}))) (eventually {})))
              (:constraints ({} {})) {})",
            this.condition(),
            this.formula(2),
            this.formula(1),
            ["at-most-once", "sometime", "at end", "sometime-after (s0)"][this.0.usize(..4)],
            this.condition(),
            if this.0.bool() { "(:metric minimize (total-cost))" } else { "" },
        );
        (domain, problem)
    }
}

/// The cost of the plan, or `None` for a proof that there is none.
#[track_caller]
fn verdict(domain: &str, problem: &str, options: &Options) -> Option<u64> {
    let task = Task::parse(domain, problem).unwrap_or_else(|error| panic!("{error}"));
    let options = options.clone().time_limit(Duration::from_secs(60)).memory_limit(2 << 30);
    let outcome = task.solve(&task.problem_goal().unwrap(), &options);
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}\n{domain}\n{problem}"));
    assert!(matches!(outcome.status, Status::Solved | Status::Unsolvable), "{domain}\n{problem}");
    outcome.plan.map(|plan| plan.cost())
}

fn optimal() -> Options {
    Options::new().quality(Quality::Optimal)
}

/// Calls `check` with each task and its cheapest cost. Both verdicts must come up.
fn for_tasks(seeds: Range<u64>, check: impl Fn(&str, &str, Option<u64>)) {
    let mut seen = [false; 2];
    for (domain, problem) in seeds.map(Generator::task) {
        let cheapest = verdict(&domain, &problem, &optimal());
        seen[usize::from(cheapest.is_some())] = true;
        check(&domain, &problem, cheapest);
    }
    assert_eq!(seen, [true; 2]);
}

fn assert_agrees(seeds: Range<u64>, options: &Options) {
    for_tasks(seeds, |domain, problem, cheapest| {
        let found = verdict(domain, problem, options);
        assert_eq!(found.is_some(), cheapest.is_some(), "{domain}\n{problem}");
    });
}

#[test]
fn fd_lama_agrees() {
    assert_agrees(0..12, &Options::new().planner_named("fd-lama"));
}

#[test]
fn fd_lama_sas_agrees() {
    let options = Options::new().planner_named("fd-lama-sas");
    assert_agrees(100..200, &options);
    assert_agrees(200..230, &options.clone().jobs(3));
    assert_agrees(230..290, &options.strategy(Strategy::Product));
}

#[test]
fn the_external_optimal_search_finds_the_same_cost() {
    let options = optimal().planner_named("fd-lama-sas");
    for_tasks(300..400, |domain, problem, cheapest| {
        assert_eq!(verdict(domain, problem, &options), cheapest, "{domain}\n{problem}");
    });
}

#[test]
fn compiling_keeps_the_cheapest_cost() {
    for_tasks(400..480, |domain, problem, cheapest| {
        let scratch = Scratch::with(domain, problem);
        for options in [&[][..], &["--no-derived-predicates"]] {
            scratch.compile(options).expect(0, "");
            let compiled = [scratch.read("out/domain.pddl"), scratch.read("out/problem.pddl")];
            assert_eq!(verdict(&compiled[0], &compiled[1], &optimal()), cheapest, "{problem}");
        }
    });
}

#[test]
fn fast_downwards_plans_for_the_compiled_task_are_valid_as_they_stand() {
    for_tasks(500..516, |domain, problem, cheapest| {
        let scratch = Scratch::with(domain, problem);
        scratch.compile(&[]).expect(0, "");
        let cost = scratch.solve_compiled().map(|plan| scratch.cost_of(&plan));
        assert!(cost.is_some() == cheapest.is_some() && cost >= cheapest, "{domain}\n{problem}");
    });
}
