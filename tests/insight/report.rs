//! How the page looks is checked in `tests/oracles/test_browser.py`.

use crate::{COUNTER, ERRAND, Folder, assert_has};

#[test]
fn shows_the_trace_the_segments_and_the_timeline() {
    let folder = Folder::new();
    assert_eq!(folder.run(&ERRAND, &["--report", "r.html"]).code, 0);
    let page = folder.read("r.html");
    assert_eq!(page.matches("class=\"edge taken\"").count(), 4);
    assert_eq!(page.matches("class=\"edge\"").count(), 2);
    assert_has(&page, "<span>steps 3–5</span> <code>(at depot)</code>");
    assert_has(
        &page,
        "(at lab)</code><div><i style=\"left:33.333%;width:16.667%\" title=\"step 2\">",
    );
}

#[test]
fn is_written_when_there_is_no_plan() {
    let folder = Folder::new();
    let goal = "F(at_lab & X at_depot)";
    assert_eq!(folder.run(&ERRAND, &["--goal", goal, "--explain", "--report", "r.html"]).code, 11);
    assert_has(&folder.read("r.html"), "this domain cannot achieve the goal");
    let flags = ["--goal", "F on_b39", "--time-limit", "0.2", "--report", "r.html"];
    assert_eq!(folder.run(&COUNTER, &flags).code, 23);
    assert_has(&folder.read("r.html"), "No plan within the time limit");
    assert_has(&folder.read("r.html"), "class=\"edge\"");
}

#[test]
fn lists_the_failed_traces() {
    let folder = Folder::new();
    let goal = "F(at_lab & X at_depot)";
    let flags = ["--goal", goal, "--strategy", "traces", "--json", "--report", "r.html"];
    let backtracks = folder.run(&ERRAND, &flags).json()["stats"]["backtracks"].as_u64().unwrap();
    assert!(backtracks > 0);
    assert_eq!(folder.read("r.html").matches("<tr><td>").count() as u64, backtracks);
}

#[test]
fn the_plan_survives_a_report_that_cannot_be_written() {
    let ran = Folder::new().run(&ERRAND, &["--report", "missing/r.html"]);
    assert_eq!((ran.code, ran.out.lines().count()), (31, 6));
    assert_has(&ran.err, "cannot write missing/r.html");
}
