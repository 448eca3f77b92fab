//! Plans as planners print them and as people paste them.

use tide_orchestrate::{Error, Validity};

use crate::{assert_mentions, courier};

fn judged(plan: &str) -> Result<Validity, Error> {
    let task = courier();
    task.validate(&task.goal("carrying_box1").unwrap(), plan)
}

/// Each has `STEP` between its two steps, where a third may be put.
const WRITINGS: [(&str, &str); 10] = [
    (
        "ff: parsing domain file\nCueing down from goal distance:    2 into depth [1]\n    1   [1]\n\n\
         ff: found legal plan as follows\n\nstep    0: WALK DEPOT HALL\nSTEP\n        2: TAKE BOX1 HALL\n\
         3: REACH-GOAL\n\ntime spent:    0.00 seconds instantiating 4 easy, 0 hard action templates\n\
         0.00 seconds reachability analysis, yielding 9 facts and 4 actions\n",
        "        1: WLAK HALL HALL",
    ),
    (
        "Domain parsed\nh(I):2.0\n g(n)= 1.0 h(n)=1.0\nProblem Solved\n\nFound Plan:\n\
         0.0: (walk depot hall)\nSTEP\n2.0: (take box1 hall)\n\nPlan-Length:2\nMetric (Search):2.0\n\
         Planning Time (msec): 12\nNumber of Dead-Ends detected:0\n",
        "1.0: (wlak hall hall)",
    ),
    (
        "; Version LPG-td-1.4\n; MetricValue 2.00\n\n0:   (WALK DEPOT HALL) [1]\nSTEP\n2:   (TAKE BOX1 HALL) [1]\n",
        "1:   (WLAK HALL HALL) [1]",
    ),
    (
        "Parsing domain file:  domain 'COURIER' defined ... done.\n\nPlan computed:\n\
         Time: (ACTION) [action Duration; action Cost]\n 0.0000: (WALK DEPOT HALL) [D:1.00; C:1.00]\nSTEP\n\
         1.0000: (TAKE BOX1 HALL) [D:1.00; C:1.00]\n\nSolution number: 1\nActions:         2\n     Plan file:   p_1.SOL\n",
        "0.5000: (WLAK HALL HALL) [D:1.00; C:1.00]",
    ),
    (
        "status: SOLVED_SATISFICING\nplan: SequentialPlan:\n    walk(depot, hall)\nSTEP\n    take(box1, hall)",
        "    wiat",
    ),
    (
        "Here is the plan (2 steps):\n\n```pddl\n(walk depot hall)\nSTEP\n(take box1 hall)\n```\n\n\
         After (take box1 hall), the goal (carrying box1) holds.",
        "and so on.",
    ),
    (
        "## Plan\nThe courier does this\n\n- `(walk depot hall)`\nSTEP\n* take(box1, hall)\n---",
        "- wlak hal dpot",
    ),
    (
        "**Plan**\n1. `walk(depot, hall)` - to get there\nSTEP\n**Step 3:** (take box1 hall).\nThat is all!",
        "2. Go somewhere else.",
    ),
    ("The steps:\nwalk depot hall\nSTEP\ntake box1 hall", "Wlak hall dpot."),
    ("STEP\n(walk depot hall)\n(take box1 hall)", "og depot depot"),
];

#[test]
fn a_plan_is_found_in_a_log_or_in_markdown() {
    for (text, _) in WRITINGS {
        let validity = judged(&text.replace("STEP", ""));
        assert!(matches!(validity, Ok(Validity::Valid { cost: 2, .. })), "{text}\n{validity:?}");
    }
}

#[test]
fn a_misspelt_step_is_never_passed_over() {
    for (text, slip) in WRITINGS {
        let validity = judged(&text.replace("STEP", slip));
        let Ok(Validity::Invalid { reason, .. }) = validity else { panic!("{slip}: {validity:?}") };
        assert_mentions(reason, "the domain has no action");
    }
}

#[test]
fn text_that_may_hide_a_step_is_refused() {
    for (text, message) in [
        ("First do (wlak depot hall), then:\n(take box1 hall)", "seems to hold a step"),
        ("I could not find any plan.", "has text, but no step"),
        ("(walk depot hall)\n(:observe (carrying box1))", "--history"),
    ] {
        assert_mentions(judged(text).unwrap_err(), message);
    }
}
