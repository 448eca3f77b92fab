//! Planning with preferences.

use tide_orchestrate::{Options, Plan, Quality, Status, Task};

fn errand(problem: &str) -> Task {
    Task::from_files("examples/errand/domain.pddl", format!("examples/{problem}/problem.pddl"))
        .unwrap()
}

fn given_up(plan: &Plan) -> Vec<(String, u64, Option<f64>)> {
    plan.violated().into_iter().map(|own| (own.name, own.count, own.cost)).collect()
}

#[test]
fn the_cheapest_wish_is_given_up() {
    let task = errand("wishes");
    for quality in [Quality::Shortened, Quality::Anytime, Quality::Optimal] {
        let options = Options::new().quality(quality);
        let plan = task.solve(&task.problem_goal().unwrap(), &options).unwrap().plan.unwrap();
        assert_eq!((plan.metric(), plan.is_optimal()), (Some(15.0), true), "{plan}");
        assert_eq!(given_up(&plan), [("quiet".into(), 1, Some(5.0))]);
    }
}

#[test]
fn a_soft_goal_does_as_much_as_it_can() {
    let task = errand("errand");
    let goal = task.goal("F at_depot & F holding_sample & G !at_pit & G !at_yard").unwrap();
    assert_eq!(task.solve(&goal, &Options::new()).unwrap().status, Status::Unsolvable);
    let plan = task.solve(&goal.soft(), &Options::new()).unwrap().plan.unwrap();
    assert_eq!((plan.metric(), plan.violated().len()), (Some(1.0), 1), "{plan}");
    assert!(plan.steps().contains(&"(pick sample lab)".into()), "{plan}");
}

#[test]
fn weights_decide_between_added_wishes() {
    let task = errand("errand");
    for (weight, dropped) in [(1.5, "prefer-1"), (2.5, "prefer-2")] {
        let goal = task.goal("F at_depot").unwrap().prefer(weight, "G !at_pit").unwrap();
        let goal = goal.prefer(2.0, "G !at_yard").unwrap();
        let plan = task.solve(&goal, &Options::new()).unwrap().plan.unwrap();
        assert_eq!(given_up(&plan), [(dropped.into(), 1, Some(weight.min(2.0)))]);
    }
}

#[test]
fn tens_of_thousands_of_instances_fit_and_runs_repeat() {
    let domain = "(define (domain d) (:predicates (lit ?a) (rivals ?a ?b))
        (:action light :parameters (?a) :effect (lit ?a)))";
    let objects: String = (0..150).map(|number| format!(" o{number}")).collect();
    let rivals: String =
        (0..10).map(|number| format!("(rivals o{} o{})", 2 * number, 2 * number + 1)).collect();
    let problem = format!(
        "(define (problem p) (:objects{objects}) (:init {rivals})
           (:goal (and (forall (?a ?b) (preference peace (imply (rivals ?a ?b) (not (and (lit ?a) (lit ?b))))))
                       (forall (?a) (preference bright (imply (exists (?b) (or (rivals ?a ?b) (rivals ?b ?a))) (lit ?a))))))
           (:metric minimize (+ (* 3 (is-violated peace)) (is-violated bright))))"
    );
    let task = Task::parse(domain, &problem).unwrap();
    let solve =
        || task.solve(&task.problem_goal().unwrap(), &Options::new()).unwrap().plan.unwrap();
    let plan = solve();
    assert_eq!(given_up(&plan), [("bright".into(), 10, Some(10.0))]);
    assert_eq!(plan.steps(), solve().steps());
}
