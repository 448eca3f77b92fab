//! Policies that people write.

use tide_orchestrate::{ErrorKind, Task, Validity};

use crate::{assert_has, policy, task, tyres};

/// Each node as its action and its edges.
type Nodes<'a> = &'a [(&'a str, &'a [(&'a [&'a str], usize)])];

fn text(kind: &str, nodes: Nodes<'_>) -> String {
    let node = |(action, next): &(&str, &[(&[&str], usize)])| {
        let next = next.iter().map(|(when, to)| serde_json::json!({"when": when, "to": to}));
        let action = Some(action).filter(|action| !action.is_empty());
        serde_json::json!({"action": action, "next": Vec::from_iter(next), "note": "ignored"})
    };
    let nodes = Vec::from_iter(nodes.iter().map(node));
    serde_json::json!({"kind": kind, "start": 0, "nodes": nodes}).to_string()
}

fn judge(task: &Task, goal: &str, kind: &str, nodes: Nodes<'_>) -> Validity {
    task.validate(&task.goal(goal).unwrap(), &text(kind, nodes)).unwrap()
}

#[track_caller]
fn reason(validity: Validity) -> String {
    let Validity::Invalid { reason, .. } = validity else { panic!("{validity:?}") };
    reason
}

const TO_FARM: Nodes<'_> = &[
    ("(drive home farm)", &[(&["(flat)"], 1), (&[], 2)]),
    ("CHANGE-TYRE farm", &[(&["(at farm)", "(not (flat))"], 2), (&[], 1)]),
    ("", &[]),
];

#[test]
fn a_printed_policy_is_valid_for_its_goal_only() {
    let task = tyres();
    let stored = policy(&task).to_json();
    let judge = |goal| task.validate(&task.goal(goal).unwrap(), &stored).unwrap();
    assert!(matches!(judge("F(at(mill) & O at(farm)) & G !at(ford)"), Validity::Valid { .. }));
    assert_has(
        &reason(judge("F[0,3] at(town)")),
        "node 3 stops, but F[0,3] at(town) does not hold",
    );
    assert_has(&reason(judge("G !did(change-tyre(mill))")), "node 5: (change-tyre mill)");
}

#[test]
fn each_fault_comes_with_its_execution() {
    let task = tyres();
    let fault = |kind, nodes| reason(judge(&task, "F at(farm)", kind, nodes));
    assert!(matches!(judge(&task, "F at(farm)", "strong-cyclic", TO_FARM), Validity::Valid { .. }));
    assert_has(&fault("strong", TO_FARM), "it is not strong: step 2 can repeat for ever");
    let unforeseen =
        fault("strong", &[("(drive home farm)", &[(&["(not (flat))"], 1)]), ("", &[])]);
    assert_has(&unforeseen, "node 0: an outcome of (drive home farm) fits no edge");
    assert_has(
        &unforeseen,
        "1. node 0: (drive home farm), which leads to (not (at home)) (at farm) (flat)",
    );
    assert_has(&fault("strong", &[("(fly home)", &[(&[], 0)])]), "the domain has no action `fly`");
    assert_has(&fault("strong", &[("", &[])]), "node 0 stops, but");
}

const COINS: &str = "(:predicates (heads ?c) (done)) (:functions (x))
    (:action toss :parameters (?c) :effect (oneof (heads ?c) (not (heads ?c))))
    (:action step :effect (oneof (increase (x) 1) (decrease (x) 1)))";

#[test]
fn a_loop_without_a_way_out_is_invalid() {
    let task = task(COINS, "(:objects a b) (:goal (done))");
    let nodes: Nodes<'_> = &[
        ("(toss a)", &[(&["(heads a)"], 2), (&[], 1)]),
        ("(toss a)", &[(&["(heads b)"], 2), (&[], 1)]),
        ("", &[]),
    ];
    let fault = reason(judge(&task, "F heads(a)", "strong-cyclic", nodes));
    assert_has(&fault, "once it has got to node 1, it can never stop");
}

#[test]
fn a_policy_may_read_what_its_nodes_do_not_remember() {
    let task = task(COINS, "(:objects a b) (:goal (done))");
    let nodes: Nodes<'_> = &[
        ("(toss a)", &[(&[], 1)]),
        ("(toss b)", &[(&["(forall (?c) (heads ?c))"], 2), (&[], 0)]),
        ("", &[]),
    ];
    let judge = |goal| judge(&task, goal, "strong-cyclic", nodes);
    assert!(matches!(judge("F(heads(a) & heads(b))"), Validity::Valid { .. }));
    assert_has(&reason(judge("G(heads(b) -> heads(a))")), "node 2 stops, but");
}

#[test]
fn a_proof_that_cannot_finish_is_not_called_valid() {
    let task = task(COINS, "(:init (= (x) 0)) (:goal (done))");
    let walk: Nodes<'_> = &[("(step)", &[(&["(>= (x) 3)"], 1), (&[], 0)]), ("", &[])];
    let validity = judge(&task, "F(x >= 3)", "strong-cyclic", walk);
    assert!(!matches!(validity, Validity::Valid { .. } | Validity::Invalid { .. }), "{validity:?}");
}

#[test]
fn a_malformed_file_gets_an_error_with_its_place() {
    let task = tyres();
    let head = r#"{"start": 0, "nodes": [{"action": "(a)", "next": ["#;
    let edge = |edge: &str| format!("{head}\n{edge}]}}]}}");
    let cases = [
        (edge(r#"{"when": ["(flatt)"], "to": 0}"#), "unknown predicate `flatt`", (2, 11)),
        (edge(r#"{"when": ["(eventually (flat))"], "to": 0}"#), "temporal operators", (2, 11)),
        (edge(r#"{"when": [], "to": 1}"#), "there is no node 1", (2, 20)),
        (edge(r#"{"when": [], "to": -1}"#), "this is not a policy", (2, 21)),
        (edge(r#"{"when": []}"#), "missing field `to`", (2, 12)),
        (
            r#"{"nodes": [{}], "start": 0, "kind": "weak"}"#.into(),
            "expected `strong-cyclic`",
            (1, 37),
        ),
        (r#"{"nodes": [{}], "format_version": 2}"#.into(), "`format_version` 1", (1, 35)),
        (r#"{"nodes": []}"#.into(), "the policy has no `start`", (1, 1)),
        (
            r#"{"nodes": [{"next": [{"when": [], "to": 0}]}], "start": 0}"#.into(),
            "no `action`",
            (1, 12),
        ),
        ("{\"nodes\": [\n{".into(), "this is not a policy", (2, 1)),
    ];
    for (text, message, place) in cases {
        let error = task.validate(&task.problem_goal().unwrap(), &text).unwrap_err();
        assert_has(error.message(), message);
        let (_, line, column) = error.location().unwrap();
        assert_eq!((error.kind() != ErrorKind::Internal, (line, column)), (true, place), "{text}");
    }
}
