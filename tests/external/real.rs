//! The built-in descriptions, with the real planners.

use crate::support::{DOMAIN, PLAN, PROBLEM, Scratch};

/// It has the names that the encodings would like, `either`, a derived predicate, a name that is
/// not ASCII, and a cost that is a sum.
const AWKWARD_DOMAIN: &str = "(define (domain awkward)
  (:types room hall yard - place thing)
  (:predicates (at ?p - place) (constraint_satisfied) (condition0) (in_state) (seen ?p) (done))
  (:functions (total-cost) (toll ?p))
  (:derived (done) (forall (?p - (either room yard)) (seen ?p)))
  (:action check_constraint :parameters (?p - place ?q - (either room hall))
    :precondition (and (at ?p) (not (= ?p ?q)))
    :effect (and (not (at ?p)) (at ?q) (seen ?q) (constraint_satisfied)
                 (increase (total-cost) 1) (increase (total-cost) (toll ?q))))
  (:action leave :parameters (?p - (either hall yard) ?q - yard)
    :precondition (and (at ?p) (exists (?r - room) (seen ?r)))
    :effect (and (not (at ?p)) (at ?q) (seen ?q) (when (constraint_satisfied) (condition0))
                 (forall (?h - hall) (not (seen ?h))) (in_state) (increase (total-cost) 2))))";

const AWKWARD_PROBLEM: &str = "(define (problem p) (:domain awkward)
  (:objects café - room dear cheap - hall q0 - yard)
  (:init (at dear) (= (toll café) 1) (= (toll dear) 9) (= (toll cheap) 3))
  (:goal (and (eventually (and (done) (condition0))) (always (or (seen café) (not (at cheap))))))
  (:metric minimize (total-cost)))";

#[test]
fn every_planner_keeps_the_constraint() {
    for planner in ["fd-lama", "fd-lama-sas", "fd-lama-anytime", "symk", "enhsp", "lpg"] {
        let ran = Scratch::new().plan(&["--planner", planner, "--no-shorten"]).expect(0, "");
        assert_eq!(ran.stdout, PLAN, "{planner}");
    }
}

#[test]
fn an_edge_takes_a_step_even_if_its_goal_holds() {
    for planner in ["fd-lama", "fd-lama-sas"] {
        let options = ["--planner", planner, "--goal=X F at_a", "--strategy=traces"];
        let plan = Scratch::new().plan(&options).expect(0, "").stdout;
        assert!(plan.contains("(go d a)"), "{plan}");
    }
}

#[test]
fn awkward_names_types_and_costs_reach_the_planner() {
    let scratch = Scratch::with(AWKWARD_DOMAIN, AWKWARD_PROBLEM);
    for planner in ["fd-lama", "fd-lama-sas"] {
        let ran = scratch.plan(&["--planner", planner, "--strategy=traces"]).expect(0, "");
        assert!(scratch.cost_of(&ran.stdout) >= 8);
    }
    for planner in ["fd-lama", "fd-lama-sas", "symk"] {
        let result =
            scratch.plan(&["--planner", planner, "--optimal", "--json"]).expect(0, "optimal");
        assert_eq!(result.json()["cost"], 8, "{planner}");
    }
}

#[test]
fn jobs_share_the_work() {
    let problem =
        PROBLEM.replace("(always (not (at b)))", "(eventually (at b)) (eventually (at e))");
    let scratch = Scratch::with(DOMAIN, &problem);
    for planner in ["fd-lama", "fd-lama-sas"] {
        let ran = scratch.plan(&["--planner", planner, "--jobs=3"]).expect(0, "");
        assert!(scratch.cost_of(&ran.stdout) >= 5);
    }
}

#[test]
fn kept_files_show_the_papers_encoding() {
    let scratch = Scratch::new();
    for planner in ["fd-lama", "fd-lama-sas"] {
        scratch.plan(&["--planner", planner, "--keep-files=kept files"]).expect(0, "");
    }
    assert!(scratch.read("kept files/0001/domain.pddl").contains("(not (constraint_satisfied))"));
    assert!(scratch.read("kept files/0001/plan").contains("(check_constraint"));
    assert!(scratch.read("kept files/0001/command").contains("lama-first"));
    assert!(scratch.read("kept files/0002/task.sas").starts_with("begin_version"));
    assert!(scratch.read("kept files/0002/log").contains("Solution found"));

    // Each command repeats its call.
    for folder in ["kept files/0001", "kept files/0002"] {
        let plan = scratch.read(&format!("{folder}/plan"));
        std::fs::remove_file(scratch.path(folder).join("plan")).unwrap();
        let mut command = scratch.command("sh", &["command"]);
        scratch.finish(command.current_dir(scratch.path(folder))).expect(0, "");
        assert_eq!(scratch.read(&format!("{folder}/plan")), plan);
    }
}

/// Multiplied out, either part of this constraint would take the translator for ever.
#[test]
fn a_wide_constraint_is_not_multiplied_out() {
    let domain = "(define (domain dials) (:types dial mark) (:predicates (at ?d - dial ?m - mark))
      (:action turn :parameters (?d - dial ?m ?n - mark) :precondition (at ?d ?m)
        :effect (and (not (at ?d ?m)) (at ?d ?n))))";
    let each = |text: fn(usize) -> String| (0..24).map(text).collect::<Vec<_>>().join(" ");
    let problem = format!(
        "(define (problem p) (:domain dials) (:objects {} - dial off on far red - mark) (:init {})
          (:goal (and (eventually (and (at d0 on) (at d2 on))) {} {})))",
        each(|n| format!("d{n}")),
        each(|n| format!("(at d{n} off)")),
        each(|n| format!("(always (not (at d{n} red)))")),
        each(|n| format!("(always (not (and (at d{n} on) (at d{} on))))", (n + 1) % 24)),
    );
    let scratch = Scratch::with(domain, &problem);
    for strategy in ["traces", "product"] {
        let options = ["--planner=fd-lama", "--strategy", strategy, "--time-limit=60"];
        assert_eq!(scratch.cost_of(&scratch.plan(&options).expect(0, "").stdout), 2);
    }
}

#[test]
fn an_optimal_search_gets_the_best_heuristic_that_its_task_allows() {
    let scratch = Scratch::new();
    for (number, (goal, heuristic)) in
        (1..).zip([("--goal=at_d", "lmcut"), ("--goal=F at_e & F at_b", "hmax")])
    {
        scratch
            .plan(&["--planner=fd-lama", "--optimal", goal, "--keep-files=kept"])
            .expect(0, "optimal");
        assert!(scratch.read(&format!("kept/000{number}/command")).contains(heuristic));
    }
}

/// The straight way to `d` would lose the second conjunct, which LPG cannot be made to follow.
#[test]
fn a_planner_without_conditional_effects_keeps_other_conjuncts_alive() {
    let goal = "--goal=F at_d & G(at_b -> G !at_d)";
    assert_eq!(Scratch::new().plan(&["--planner=lpg", goal]).expect(0, "").stdout, PLAN);
}

#[test]
fn every_planner_knows_what_was_done() {
    let goal = "--goal=F(did(go(e, d)) & O did(go(a, b))) & F(at_d & did(go))";
    for planner in ["fd-lama", "fd-lama-sas", "symk", "enhsp", "lpg"] {
        let plan = Scratch::new().plan(&["--planner", planner, goal]).expect(0, "").stdout;
        assert!(plan.starts_with("(go a b)") && plan.contains("(go e d)"), "{planner}: {plan}");
    }
}

#[test]
fn what_a_history_has_done_is_not_done_again() {
    let scratch = Scratch::new();
    scratch.write("history", "(go a b)\n(go b d)\n(:observe (road d e))");
    // The second goal is too large for a planning run to build its automaton.
    for goal in
        ["F(at_b & F at_e)", "F(at_b & X X X at_d) & F at_e | F(at_c & X X X X X X X X X X at_a)"]
    {
        for planner in ["fd-lama", "fd-lama-sas"] {
            for strategy in ["traces", "product"] {
                let options = [
                    "--history=history",
                    "--goal",
                    goal,
                    "--planner",
                    planner,
                    "--strategy",
                    strategy,
                ];
                let plan = scratch.plan(&options).expect(0, "").stdout;
                assert!(plan.starts_with("(go d e)") && !plan.contains("(go a b)"), "{plan}");
            }
        }
    }
}
