//! Goals whose whole automaton, or whose plain search, is out of reach. These count steps and
//! states, never time.

use tide_orchestrate::{Options, Status, Strategy, Task};

use crate::tasks::{BLOCKS, length, solve, table};

fn traces() -> Options {
    Options::new().strategy(Strategy::Traces)
}

/// The first block is at the bottom.
fn tower(blocks: impl IntoIterator<Item = usize>) -> String {
    let blocks: Vec<_> = blocks.into_iter().collect();
    blocks
        .windows(2)
        .map(|pair| format!("on_b{}_b{}", pair[1], pair[0]))
        .collect::<Vec<_>>()
        .join(" & ")
}

/// Places `c0` to `cN` in a row, with a robot at the first.
fn corridor(last: usize) -> Task {
    let domain = "(define (domain corridor) (:predicates (at ?c) (door ?a ?b))
        (:action go :parameters (?a ?b) :precondition (and (at ?a) (door ?a ?b)) :effect (and (not (at ?a)) (at ?b))))";
    let cells: String = (0..=last).map(|n| format!(" c{n}")).collect();
    let doors: String =
        (0..last).map(|n| format!("(door c{n} c{0}) (door c{0} c{n})", n + 1)).collect();
    Task::parse(domain, &format!("(define (problem p) (:domain corridor) (:objects{cells}) (:init (at c0) {doors}) (:goal (and)))")).unwrap()
}

fn each(range: std::ops::Range<usize>, operator: &str) -> String {
    range.map(|n| format!("{operator} at_c{n}")).collect::<Vec<_>>().join(" & ")
}

#[test]
fn towers_are_rebuilt_in_the_fewest_steps() {
    for n in [3, 4, 9, 30] {
        let task = Task::parse(BLOCKS, &table(n, "(and)")).unwrap();
        let rebuilt = |second: String| {
            length(&solve(&task, &format!("F({} & X F({second}))", tower(1..=n)), &traces()))
        };
        assert_eq!(rebuilt(tower((1..=n).rev())), Some(4 * n - 2));
        assert_eq!(rebuilt(tower((2..=n).chain([1]))), Some(6 * (n - 1)));
    }
}

#[test]
fn a_hundred_eventualities_take_two_states_each() {
    let outcome = solve(&corridor(100), &each(1..101, "F"), &traces());
    assert_eq!((length(&outcome), outcome.stats.automaton_states), (Some(100), 200));
}

#[test]
fn long_chains_are_followed_link_by_link() {
    let task = corridor(400);
    for link in ["X F", "F"] {
        let chain = (1..400)
            .rev()
            .fold("at_c400".to_owned(), |rest, n| format!("at_c{n} & {link}({rest})"));
        assert_eq!(length(&solve(&task, &format!("F({chain})"), &traces())), Some(400), "{link}");
    }
    let chain =
        (2..=200).fold("at_c1".to_owned(), |earlier, n| format!("at_c{n} & Y O({earlier})"));
    assert_eq!(length(&solve(&task, &format!("O({chain})"), &traces())), Some(200));
}

#[test]
fn a_conjunct_too_large_to_build_is_progressed() {
    let task = corridor(60);
    for (goal, shortest) in [
        (format!("({}) | ({})", each(1..30, "F"), each(30..60, "F")), 29),
        (format!("({}) | ({})", each(1..30, "O"), each(30..60, "O")), 29),
        (format!("F(at_c2 & {} at_c20)", "X ".repeat(24)), 26),
    ] {
        let outcome = solve(&task, &goal, &Options::new());
        assert_eq!((outcome.status, length(&outcome)), (Status::Solved, Some(shortest)), "{goal}");
    }
}

#[test]
fn mutex_atoms_are_refuted_without_search() {
    let task = Task::parse(BLOCKS, &table(30, "(and)")).unwrap();
    let outcome = solve(&task, "F(on_b1_b2 & held_b1)", &Options::new());
    assert_eq!((outcome.status, outcome.stats.expanded_states), (Status::Unsolvable, 0));
}
