//! Plans that never end, as users ask for them.

use std::io::Write;
use std::process::{Command, Stdio};

use tide_orchestrate::{ErrorKind, Options, Plan, Status, Task};

const ERRAND: [&str; 2] = ["examples/errand/domain.pddl", "examples/errand/problem.pddl"];

fn errand() -> Task {
    Task::from_files(ERRAND[0], ERRAND[1]).unwrap()
}

/// `None` if it is proved that there is no plan.
fn patrol(task: &Task, goal: &str) -> Option<Plan> {
    let outcome = task.solve(&task.goal(goal).unwrap(), &Options::new().forever()).unwrap();
    assert!(matches!(outcome.status, Status::Solved | Status::Unsolvable), "{goal}");
    outcome.plan
}

/// The steps of the prefix and of the loop.
fn lengths(plan: Plan) -> (usize, usize) {
    let start = plan.loop_start().unwrap();
    (start, plan.steps().len() - start)
}

/// The exit code, and all that is printed, for the errand task.
fn run(arguments: &[&str], last: Option<&str>, input: &str) -> (i32, String) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(last.unwrap_or_default().as_bytes()).unwrap();
    let path = file.path().to_str().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"))
        .args(
            arguments
                .iter()
                .flat_map(|&own| if own == "TASK" { ERRAND.to_vec() } else { vec![own] }),
        )
        .args(last.map(|_| path))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

/// Places in a row, each with a lamp that nobody asks about, so that there are too many states to
/// list. `marks` is a further effect of a move.
fn corridor(places: usize, marks: &str, links: &str) -> Task {
    let domain = format!(
        "(define (domain d) (:predicates (at ?p) (link ?a ?b) (seen ?p) (lit ?p))
           (:action go :parameters (?a ?b) :precondition (and (at ?a) (link ?a ?b))
             :effect (and (not (at ?a)) (at ?b) {marks}))
           (:action on :parameters (?a) :precondition (at ?a) :effect (lit ?a))
           (:action off :parameters (?a) :precondition (at ?a) :effect (not (lit ?a))))"
    );
    let objects: String = (0..places).map(|at| format!("p{at} ")).collect();
    let row: String =
        (1..places).map(|at| format!("(link p{0} p{at}) (link p{at} p{0})", at - 1)).collect();
    let problem =
        format!("(define (problem p) (:objects {objects} x y) (:init (at p0) {row} {links}))");
    Task::parse(&domain, &problem).unwrap()
}

#[test]
fn the_loop_is_short_and_then_the_prefix() {
    let table = [
        ("G F at_lab & G F at_dock", Some((0, 4))),
        ("G F at_lab & G F at_depot & G !at_pit", Some((1, 6))),
        ("G F at_lab & G F at_depot", Some((2, 4))),
        ("G F at_pit & F G !at_hall", Some((2, 2))),
        ("G !at_pit", Some((0, 2))),
        ("F G at_lab", Some((2, 2))),
        ("G F did(pick) & G(holding_sample -> F did(drop(sample, depot)))", Some((5, 2))),
        ("G F at_lab & G(at_lab -> F[0,2] at_dock) & G(at_dock -> WY at_hall)", Some((0, 4))),
        ("G F at_lab & G F at_dock & G(at_lab -> F[0,1] at_dock)", None),
        ("F G at_lab & G F at_dock", None),
        ("G(at_hall -> X at_lab) & G(at_hall -> WX at_yard)", None),
    ];
    for (goal, expected) in table {
        assert_eq!(patrol(&errand(), goal).map(lengths), expected, "{goal}");
    }
}

#[test]
fn fifty_recurrences_and_responses_need_no_product_of_their_automata() {
    let each = |at| format!("G F at_p{at} & G(at_p{at} -> F at_p{})", 49 - at);
    let goal = Vec::from_iter((0..50).map(each)).join(" & ");
    assert_eq!(patrol(&corridor(50, "", ""), &goal).map(lengths), Some((0, 98)));
    assert!(patrol(&corridor(50, "", ""), &format!("{goal} & G !at_p25")).is_none());
}

#[test]
fn what_cannot_be_undone_goes_into_the_prefix() {
    let plan = patrol(&corridor(30, "(seen ?b)", ""), "G F at_p0 & G F at_p29").unwrap();
    assert_eq!(lengths(plan), (58, 58));
}

#[test]
fn a_short_cut_without_a_way_back_is_given_up() {
    let task = corridor(30, "", "(link p0 x) (link p29 y) (link y p29)");
    let plan = patrol(&task, "G F at_p0 & G F (at_x | at_y)").unwrap();
    assert_eq!(lengths(plan), (0, 60));
}

#[test]
fn a_door_that_opens_one_way_is_a_proof_on_a_task_too_large_to_list() {
    assert!(
        patrol(&corridor(40, "", "(link p39 x) (link x y) (link y x)"), "G F at_p0 & G F at_y")
            .is_none()
    );
}

#[test]
fn many_persistences_do_not_multiply() {
    let goal: String = (10..40).map(|at| format!("F G !at_p{at} & ")).collect();
    let plan =
        patrol(&corridor(40, "(seen ?b)", ""), &format!("{goal} F at_p39 & G F at_p0")).unwrap();
    assert_eq!(lengths(plan), (78, 1));
}

#[test]
fn the_numbers_come_back_but_the_total_cost_need_not() {
    let task =
        Task::from_files("examples/patrol/domain.pddl", "examples/patrol/problem.pddl").unwrap();
    let outcome = task.solve(&task.problem_goal().unwrap(), &Options::new().forever()).unwrap();
    assert_eq!(lengths(outcome.plan.unwrap()), (1, 9));

    let domain = "(define (domain d) (:functions (total-cost) (count))
        (:action up :effect (and (increase (count) 2) (increase (total-cost) 3)))
        (:action down :effect (and (decrease (count) 3) (increase (total-cost) 1))))";
    let problem = "(define (problem p) (:init (= (count) 0)) (:metric minimize (total-cost)))";
    let plan = patrol(&Task::parse(domain, problem).unwrap(), "G F count > 0").unwrap();
    assert_eq!((plan.loop_cost(), lengths(plan).1), (Some(11), 5));
}

#[test]
fn a_goal_about_the_last_state_is_refused_with_the_cause() {
    let table = [
        ("at_lab", "without a temporal operator"),
        ("O at_lab", "only past operators"),
        ("F(at_lab & last)", "speaks of the last state"),
        ("(at end (at lab))", "speaks of the last state"),
    ];
    for (goal, cause) in table {
        let task = errand();
        let error = task.solve(&task.goal(goal).unwrap(), &Options::new().forever()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.message().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn validate_says_what_is_wrong_with_a_loop() {
    let arguments =
        ["validate", "--forever", "--goal", "G F at_hall & G(at_hall -> F at_lab)", "TASK"];
    let table = [
        ("(walk dock hall)\n; loop\n(walk hall lab)\n(walk lab hall)", true, "valid"),
        ("; loop\n(walk dock hall)\n(walk hall dock)", false, "starves G(at_hall -> F at_lab)"),
        ("; loop\n(walk dock hall)\n(walk hall lab)", false, "(at lab) has become true"),
        ("(walk dock hall)\n(walk hall lab)", false, "no loop"),
        ("; loop\n(walk hall lab)", false, "not applicable"),
    ];
    for (plan, is_valid, expected) in table {
        let (code, text) = run(&arguments, Some(plan), "");
        assert!((code == 0) == is_valid && text.contains(expected), "{plan}\n{text}");
    }
}

#[test]
fn a_history_is_a_part_of_the_trace() {
    let goal = "G F at_dock & G F at_hall & G(at_lab -> F at_yard) & G !at_pit";
    let arguments = ["--forever", "--goal", goal, "TASK", "--history"];
    let (code, text) = run(&arguments, Some("(walk dock hall) (walk hall lab)"), "");
    assert!(code == 0 && text.starts_with("(walk lab hall)\n(walk hall yard)\n"), "{text}");
    assert_eq!(run(&arguments, Some("(walk dock hall) (walk hall lab) (walk lab pit)"), "").0, 11);
}

#[test]
fn follow_sees_a_conflict_that_only_an_endless_trace_has() {
    let arguments =
        ["follow", "--forever", "--goal", "G F at_dock & G(at_lab -> F G !at_dock)", "TASK"];
    let (_, text) = run(&arguments, None, "(walk dock hall)\n(walk hall lab)\n");
    let verdicts = Vec::from_iter(text.lines().map(|line| line.contains("violated")));
    assert_eq!(verdicts, [false, true], "{text}");
}

#[test]
fn a_goal_that_fails_only_because_plans_end_points_to_forever() {
    let points = |goal| {
        let (code, text) = run(&["--goal", goal, "TASK"], None, "");
        assert_eq!(code, 11, "{goal}");
        text.contains("--forever")
    };
    assert!(points("G F at_lab & G F at_dock") && points("G X !at_pit"));
    assert!(!points("G F at_lab & G !at_hall") && !points("F at_lab & G !at_hall"));
}
