//! The corners of what a goal means, each with the length of its shortest plan.

use tide_orchestrate::{Options, Quality, Status, Strategy, Task};

use crate::tasks::{COURIER, courier, length, round, solve};

const GOALS: &[(&str, Option<usize>)] = &[
    // The first state is read, and the empty plan is a plan.
    ("F here_depot", Some(0)),
    ("G !here_pit", Some(0)),
    ("G !here_depot & F here_hall", None),
    // Without a temporal operator, a goal is for the last state; beside one, for the first.
    ("at_box_lab & here_depot", Some(6)),
    ("at_box_lab & F here_hall", None),
    // An edge takes a step even where its guard holds already.
    ("F(here_hall & X F here_hall)", Some(2)),
    ("F here_pit & G(here_pit -> X here_pit)", None),
    ("F here_pit & G(here_pit -> WX here_pit)", Some(1)),
    ("G(F here_hall & F !here_hall)", None),
    ("X X X X here_hall & G !here_pit", Some(4)),
    // The nearest end state of a subplan is a trap.
    ("F((here_pit | here_lab) & X F carrying_box)", Some(4)),
    ("F(here_pit & X at_box_pit)", Some(5)),
    ("F here_pit & F here_lab & F carrying_crate", Some(7)),
    ("G next_depot_hall & X here_hall & F !chute_hall_depot", Some(1)),
    ("F(here_hall & here_lab)", None),
    ("(and (eventually (at box end)) (at end (at box depot)))", Some(9)),
    (
        "(forall (?p - parcel) (eventually (and (at ?p lab) (next (eventually (here depot))))))",
        Some(10),
    ),
    ("O(here_lab & Y O carrying_crate) & H !here_end", Some(5)),
    ("(within 2 (here lab))", Some(2)),
    ("(within 1 (here lab))", None),
    ("(and (hold-during 1 3 (here hall)) (sometime (here lab)))", Some(3)),
    ("(and (hold-after 1 (here hall)) (sometime (here lab)))", None),
];

#[test]
fn every_complete_configuration_gives_the_verdict() {
    let task = courier();
    for &(goal, shortest) in GOALS {
        for planner in ["native", "astar", "bfs"] {
            for strategy in [Strategy::Auto, Strategy::Product] {
                let status =
                    solve(&task, goal, &Options::new().planner_named(planner).strategy(strategy))
                        .status;
                assert_eq!(
                    status,
                    shortest.map_or(Status::Unsolvable, |_| Status::Solved),
                    "{goal} with {planner}"
                );
            }
        }
    }
}

#[test]
fn optimal_plans_have_the_known_length() {
    let task = courier();
    for &(goal, shortest) in GOALS {
        assert_eq!(
            length(&solve(&task, goal, &Options::new().quality(Quality::Optimal))),
            shortest,
            "{goal}"
        );
    }
}

#[test]
fn constraints_hold_beside_a_replaced_goal() {
    let task =
        Task::parse(COURIER, &round("(:goal (and)) (:constraints (always (not (here hall))))"))
            .unwrap();
    assert_eq!(length(&solve(&task, "F here_lab", &Options::new())), Some(3));
}

#[test]
fn hierarchical_search_goes_back_for_another_end_state() {
    let options = Options::new().planner_named("bfs").strategy(Strategy::Traces);
    let outcome = solve(&courier(), "F(here_lab & X at_box_lab)", &options);
    assert_eq!((outcome.status, length(&outcome)), (Status::Solved, Some(4)));
}

#[test]
fn running_out_of_traces_is_no_proof() {
    let status = |strategy| {
        solve(&courier(), "F(here_hall & X here_end)", &Options::new().strategy(strategy)).status
    };
    assert_eq!(
        [Strategy::Traces, Strategy::Auto].map(status),
        [Status::Unknown, Status::Unsolvable]
    );
}
