use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use tide_orchestrate::{Mission, Options, Phase, Quality, Task, Verdict};

use crate::ERRAND;

fn errand(goal: &str, options: &Options) -> Mission {
    let task = Task::from_files(ERRAND[0], ERRAND[1]).unwrap();
    task.mission(&task.goal(goal).unwrap(), options).unwrap()
}

/// The steps, and whether they are the rest of the last plan.
fn planned(mission: &mut Mission) -> (Vec<String>, bool) {
    let outcome = mission.plan().unwrap();
    (outcome.plan.as_ref().unwrap().steps().to_vec(), outcome.is_reused())
}

#[test]
fn the_rest_of_the_last_plan_is_kept_while_it_works() {
    let mut mission = errand("F(holding_sample & F at_dock)", &Options::new());
    let (first, _) = planned(&mut mission);
    mission.step(&first[0]).unwrap();
    assert_eq!(mission.next_action(), Some(&*first[1]));
    assert_eq!(planned(&mut mission), (first[1..].to_vec(), true));
    // A short cut is no reason to change the plan.
    mission.observe(["(path lab dock)"]).unwrap();
    assert_eq!(mission.next_action(), None);
    assert_eq!(planned(&mut mission), (first[1..].to_vec(), true));
    mission.step(&first[1]).unwrap();
    mission.observe(["(not (at lab))", "(at hall)"]).unwrap();
    assert_eq!(planned(&mut mission), (first[1..].to_vec(), true));
    while let Some(action) = mission.next_action().map(String::from) {
        assert_eq!(mission.verdict(), Verdict::Pending);
        mission.step(&action).unwrap();
    }
    assert_eq!((mission.verdict(), mission.steps()), (Verdict::Satisfied, first.len() + 1));
}

#[test]
fn an_optimal_mission_takes_a_short_cut() {
    let mut mission = errand("F at_depot", &Options::new().quality(Quality::Optimal));
    let (first, _) = planned(&mut mission);
    mission.observe(["(path lab yard)"]).unwrap();
    assert_eq!(planned(&mut mission), (first, true));
    mission.observe(["(path dock depot)"]).unwrap();
    assert_eq!(planned(&mut mission), (vec!["(walk dock depot)".into()], false));
}

#[test]
fn a_broken_plan_is_repaired_without_a_search_by_the_core() {
    let mut mission = errand("F(holding_sample & F at_dock)", &Options::new());
    mission.plan().unwrap();
    mission.observe(["(not (path hall lab))"]).unwrap();
    let outcome = mission.plan().unwrap();
    assert_eq!((outcome.is_reused(), outcome.stats.subproblems), (false, 0));
    assert_eq!(outcome.plan.unwrap().steps().len(), 11);
}

#[test]
fn it_grounds_again_only_when_it_must() {
    let groundings = Arc::new(AtomicUsize::new(0));
    let (counter, was_grounding) = (groundings.clone(), AtomicUsize::new(0));
    let options = Options::new().quality(Quality::Optimal).on_progress(move |progress| {
        let is_grounding = usize::from(progress.phase == Phase::Ground);
        counter.fetch_add(
            is_grounding.saturating_sub(was_grounding.swap(is_grounding, SeqCst)),
            SeqCst,
        );
    });
    let mut mission = errand("F at_depot", &options);
    for (line, expected) in [
        ("", 1),
        ("(:observe (not (at dock)) (at lab))", 1),
        ("(:observe (not (path lab pit)))", 2),
        ("(:observe (not (at lab)) (at dock))", 2),
        ("(:observe (path lab pit))", 2),
    ] {
        mission.record(line).unwrap();
        assert!(mission.plan().unwrap().plan.is_some());
        assert_eq!(groundings.load(SeqCst), expected, "{line}");
    }
}

#[test]
fn a_history_is_taken_whole_or_not_at_all() {
    let mut mission = errand("F at_lab", &Options::new());
    assert!(mission.replay("(walk dock hall) (walk dock hall)").is_err());
    assert!(mission.state().atoms().contains(&"(at dock)".into()));
    assert_eq!(mission.replay("(walk dock hall) (walk hall lab)").unwrap(), Verdict::Satisfied);
}

#[test]
fn a_preference_that_the_history_has_lost_is_counted_and_not_pursued() {
    let task = Task::from_files(ERRAND[0], ERRAND[1]).unwrap();
    let goal =
        task.goal("F at_hall").unwrap().prefer(2.5, "at_dock U (at_hall & X at_lab)").unwrap();
    let mut mission =
        task.mission(&goal.prefer(1.0, "F at_yard").unwrap(), &Options::new()).unwrap();
    mission.replay("(walk dock hall) (walk hall dock)").unwrap();
    let plan = mission.plan().unwrap().plan.unwrap();
    assert_eq!((plan.metric(), plan.violated().len(), plan.steps().len()), (Some(2.5), 1, 2));
}
