//! Every embedded planner and strategy against exhaustive search.

use tide_orchestrate::{Options, Outcome, Quality, Status, Strategy, Task};

use crate::random::{RandomTask, task_count};

/// Calls `check` with a way to solve each task, and with the cost of its cheapest plan.
fn for_random_tasks(check: impl Fn(&dyn Fn(Options) -> Outcome, Option<u64>, &str)) {
    let count = task_count();
    let mut solvable = 0;
    for seed in 0..count {
        let random = RandomTask::new(seed);
        let ((domain, problem), cheapest) = (random.pddl(), random.cheapest_cost());
        let task = Task::parse(&domain, &problem).unwrap();
        let solve = |options| task.solve(&task.problem_goal().unwrap(), &options).unwrap();
        check(&solve, cheapest, &format!("seed {seed}\n{domain}\n{problem}"));
        solvable += u64::from(cheapest.is_some());
    }
    assert!(4 * solvable > count && 4 * solvable < 3 * count, "{solvable} of {count} are solvable");
}

fn verdict(cheapest: Option<u64>) -> Status {
    cheapest.map_or(Status::Unsolvable, |_| Status::Solved)
}

#[test]
fn complete_strategies_give_the_exact_verdict() {
    for_random_tasks(|solve, cheapest, task| {
        for planner in ["native", "astar", "bfs"] {
            for (strategy, jobs) in
                [(Strategy::Auto, 1), (Strategy::Auto, 3), (Strategy::Product, 1)]
            {
                let outcome =
                    solve(Options::new().planner_named(planner).strategy(strategy).jobs(jobs));
                assert_eq!(outcome.status, verdict(cheapest), "{planner}, {strategy:?}, {task}");
                assert!(outcome.plan.map(|plan| plan.cost()) >= cheapest, "{task}");
            }
        }
    });
}

#[test]
fn traces_alone_may_miss_but_are_never_wrong() {
    for_random_tasks(|solve, cheapest, task| {
        for planner in ["native", "astar", "bfs"] {
            let status =
                solve(Options::new().planner_named(planner).strategy(Strategy::Traces)).status;
            assert!(
                status == verdict(cheapest) || status == Status::Unknown,
                "{planner}: {status:?}, {task}"
            );
        }
    });
}

#[test]
fn optimal_and_anytime_plans_are_cheapest() {
    for_random_tasks(|solve, cheapest, task| {
        for quality in [Quality::Optimal, Quality::Anytime] {
            let plan = solve(Options::new().quality(quality)).plan;
            assert_eq!(
                plan.map(|plan| (plan.cost(), plan.is_optimal())),
                cheapest.map(|cost| (cost, true)),
                "{quality:?}, {task}"
            );
        }
    });
}

#[test]
fn shortening_never_adds_cost_and_runs_repeat() {
    for_random_tasks(|solve, _, task| {
        let [first, shortened, again] = [Quality::First, Quality::Shortened, Quality::Shortened]
            .map(|quality| solve(Options::new().quality(quality)).plan);
        assert!(
            shortened.as_ref().map(|plan| plan.cost()) <= first.map(|plan| plan.cost()),
            "{task}"
        );
        assert_eq!(
            shortened.map(|plan| plan.to_string()),
            again.map(|plan| plan.to_string()),
            "{task}"
        );
    });
}
