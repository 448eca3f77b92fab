//! What each spelling of a goal means.

use tide_orchestrate::Task;

use crate::{assert_mentions, courier, goal_refusal, is_valid};

/// A task in which `p`, `q` and `r` start as the bits of `start`, and `(toN)` sets them to `N`.
fn switches(start: usize) -> Task {
    let literals = |bits: usize| {
        let literal = |(bit, name)| match bits >> bit & 1 {
            1 => format!("({name})"),
            _ => format!("(not ({name}))"),
        };
        ["p", "q", "r"].into_iter().enumerate().map(literal).collect::<String>()
    };
    let action = |bits| format!("(:action to{bits} :effect (and {}))", literals(bits));
    let actions: String = (0..8).map(action).collect();
    let domain = format!("(define (domain d) (:predicates (p) (q) (r)) {actions})");
    Task::parse(&domain, &format!("(define (problem p) (:init {}))", literals(start))).unwrap()
}

/// The goal's verdict on every trace of up to three states.
fn verdicts(goal: &str) -> Vec<bool> {
    let mut plans = vec![String::new()];
    plans.extend((0..8).map(|bits| format!("(to{bits})")));
    plans.extend((0..64).map(|bits| format!("(to{})(to{})", bits / 8, bits % 8)));
    let from = |start| {
        let task = switches(start);
        let goal = task.goal(goal).unwrap_or_else(|error| panic!("{error}"));
        plans.iter().map(|plan| is_valid(task.validate(&goal, plan))).collect::<Vec<_>>()
    };
    (0..8).flat_map(from).collect()
}

fn assert_same(table: &[(&str, &[&str])]) {
    for (reference, spellings) in table {
        let expected = verdicts(reference);
        for spelling in *spellings {
            assert!(verdicts(spelling) == expected, "`{spelling}` is not `{reference}`");
        }
    }
}

#[test]
fn every_infix_spelling_means_its_pddl_form() {
    assert_same(&[
        ("(not (p))", &["!p", "~p", "¬p", "! (p)", "!\"p\"", "!p()", "!P"]),
        (
            "(and (p) (r))",
            &["p&r", "p && r", "p /\\ r", "p∧r", "(p) & (r)", "(:goal (and (p) (r)))"],
        ),
        ("(or (p) (q))", &["p|q", "p || q", "p \\/ q", "p∨q"]),
        ("(imply (p) (q))", &["p->q", "p-->q", "p => q", "p→q", "p⇒q", "p⟶q", "p⟹q"]),
        (
            "(and (imply (p) (q)) (imply (q) (p)))",
            &["p<->q", "p<-->q", "p <=> q", "p↔q", "p⇔q", "p⟷q", "p⟺q"],
        ),
        ("!(p <-> q)", &["p^q", "p xor q", "(p XOR q)", "(p) xor (q)", "p⊕q"]),
        ("(and)", &["true", "TRUE", "tt", "1", "⊤"]),
        ("(or)", &["false", "False", "ff", "0", "⊥"]),
        ("(next (p))", &["X p", "X(p)", "Xp", "x p", "X[!] p", "X[!](p)", "○p", "◯p", "Ⓧp"]),
        ("(weak-next (p))", &["WX p", "WX(p)", "wx p", "●p"]),
        (
            "(eventually (p))",
            &["F p", "(F p)", "Fp", "<>p", "◇p", "◊p", "⋄p", "♢p", "(sometime (p))"],
        ),
        ("(always (p))", &["G p", "G(p)", "[]p", "□p", "◻p", "⬜p", "☐p", "(ALWAYS (P))"]),
        ("(final (p))", &["(at end (p))", "GF p", "GFp", "G F p", "F(p & last)"]),
        ("(always (next (p)))", &["GX[!]p", "GX p"]),
        ("(until (p) (r))", &["p U r", "(p U r)", "(p)U(r)", "p u r"]),
        ("(weak-until (p) (q))", &["p W q", "(p U q) | G p"]),
        ("(release (p) (r))", &["p R r", "p V r", "!(!p U !r)"]),
        ("(and (release (p) (q)) (eventually (p)))", &["p M q"]),
        ("(yesterday (p))", &["Y p", "Y(p)"]),
        ("(weak-yesterday (p))", &["WY p", "!Y !p"]),
        ("(once (p))", &["O p", "true S p"]),
        ("(historically (p))", &["H p", "!O(!p)"]),
        ("(since (p) (q))", &["p S q", "(p) S (q)"]),
        ("!Y true", &["start", "first"]),
    ]);
}

#[test]
fn operators_bind_as_documented() {
    assert_same(&[
        ("(!p) U q", &["!p U q"]),
        ("(F p) U q", &["F p U q"]),
        ("p U (q U r)", &["p U q U r"]),
        ("p & (q U r)", &["p & q U r"]),
        ("p | (q & r)", &["p | q & r"]),
        ("p ^ (q | r)", &["p ^ q | r"]),
        ("(p ^ q) -> r", &["p ^ q -> r"]),
        ("p -> (q -> r)", &["p -> q -> r"]),
        ("p <-> (q -> r)", &["p <-> q -> r"]),
    ]);
}

/// A trace is written as its states, each the atoms that hold in it.
#[test]
fn operators_accept_and_reject_these_traces() {
    let table: [(&str, &[&str], &[&str]); 16] = [
        ("p", &["p", "- p"], &["p -"]),
        ("p & F q", &["p q"], &["- pq"]),
        ("X p", &["- p -"], &["p", "- - p"]),
        ("WX p", &["-", "- p"], &["p -"]),
        ("p U q", &["q", "p p q -"], &["p p", "p - q"]),
        ("Y p", &["p -"], &["p", "p - -"]),
        ("p S q", &["q", "- q p p"], &["p p", "q - p"]),
        ("(at-most-once (p))", &["-", "- p p -"], &["p - p"]),
        ("(sometime-before (p) (q))", &["-", "q - p"], &["pq", "- p q"]),
        ("(sometime-after (p) (q))", &["-", "pq", "p - q"], &["q p"]),
        ("(within 1 (p))", &["p", "- p"], &["-", "- - p"]),
        ("(always-within 1 (p) (q))", &["-", "pq", "p q"], &["p", "p - q"]),
        ("(hold-during 1 3 (p))", &["- p p -", "- p"], &["p p - p", "p - p p"]),
        ("(hold-during 3 5 (p))", &["- p"], &["p -"]),
        ("(hold-after 1 (p))", &["- - p p"], &["p p - p", "p p p -"]),
        ("(hold-after 3 (p))", &["- p"], &["p -"]),
    ];
    let bits =
        |state: &str| usize::from(state.contains('p')) + 2 * usize::from(state.contains('q'));
    let accepts = |goal, trace: &str| {
        let mut states = trace.split(' ').map(bits);
        let task = switches(states.next().unwrap());
        let plan: String = states.map(|bits| format!("(to{bits})")).collect();
        is_valid(task.validate(&task.goal(goal).unwrap(), &plan))
    };
    for (goal, accepted, rejected) in table {
        accepted.iter().for_each(|trace| assert!(accepts(goal, trace), "{goal} on {trace}"));
        rejected.iter().for_each(|trace| assert!(!accepts(goal, trace), "{goal} on {trace}"));
    }
}

#[test]
fn atoms_are_found_among_names_with_dashes_and_underscores() {
    let task = courier();
    let plan = "(walk depot yard) (take box-2 yard) (walk yard end) (walk end lab_2)";
    let atoms = [
        "(at box-2 lab_2)",
        "at(box-2, lab_2)",
        "(at(box-2,lab_2))",
        "at_box-2_lab_2",
        "at_box_2_lab_2",
        "at-box-2-lab_2",
        "AT_BOX-2_LAB_2",
        "\"at box-2 lab_2\"",
    ];
    for goal in atoms.into_iter().flat_map(|atom| [atom.to_owned(), format!("F {atom}")]) {
        let parsed = task.goal(&goal).unwrap();
        assert!(!is_valid(task.validate(&parsed, plan)), "{goal}");
        let delivered = format!("{plan} (release box-2 lab_2)");
        assert!(is_valid(task.validate(&parsed, &delivered)), "{goal}");
    }
}

#[test]
fn a_predicate_may_have_the_name_of_an_operator() {
    let task = courier();
    for goal in ["(always (next depot hall))", "G next(depot, hall)", "G (next depot hall)"] {
        assert!(is_valid(task.validate(&task.goal(goal).unwrap(), "")), "{goal}");
    }
}

#[test]
fn an_ambiguous_atom_lists_its_readings() {
    let domain = "(define (domain d) (:predicates (on ?x ?y)))";
    let task = Task::parse(domain, "(define (problem p) (:objects a a_b b_c c))").unwrap();
    assert_mentions(goal_refusal(&task, "F on_a_b_c"), "(on a b_c) or (on a_b c)");
}
