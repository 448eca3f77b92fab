"""The figures of the report, from results whose answers are known."""

import csv

import pytest
from comparison import UsageError, markup, report, tables
from comparison.folder import Record
from comparison.results import Results

TASKS = ["S/g/n1", "S/g/n2", "S/g/n3"]


def results_of(**systems):
    """Each run is a status, or the seconds and length of a valid plan."""

    def run(system, task, answer):
        common = {"algorithm": system, "task": task, "suite": "S", "family": "g"}
        common |= {"size": int(task[-1]), "run_dir": "1"}
        if isinstance(answer, str):
            return common | {"status": answer}
        return common | {"status": "solved", "total_time": answer[0], "plan_length": answer[1]}

    runs = {
        system: {task: run(system, task, a) for task, a in zip(TASKS, answers, strict=True)}
        for system, answers in systems.items()
    }
    return Results(Record("demo", TASKS, 20, 1024, 1, absent={"poly": "not given"}), runs)


@pytest.fixture
def results():
    return results_of(
        native=[(0.5, 9), (4.0, 4), "timeout"],
        plan4past=[(4.0, 6), (2.0, 4), (1.0, 5)],
        exp=["invalid", (8.0, 4), "out-of-memory"],
    )


def test_coverage_counts_valid_plans_and_names_the_absent(results):
    assert tables.coverage(results).rows == [
        ["native", "2", "2"],
        ["plan4past", "3", "3"],
        ["exp", "1", "1"],
        ["poly", "absent", "absent"],
    ]


def test_means_are_over_shared_tasks_only(results):
    assert tables.head_to_head(results).rows == [["native", "2× (2)", "2× (1)"]]
    assert [row[1] for row in tables.costs(results).rows] == ["4", "2", "8"]


def test_every_kind_of_loss_is_listed(results):
    assert tables.losses(results).rows == [
        ["native", "S/g/n3 (timeout)", "S/g/n2 4 : 2 (plan4past)", "S/g/n1 9 : 6 (plan4past)"]
    ]


def test_messages_stay_text(results, tmp_path):
    message = '=1+1, "<script>" | *x*'
    results.runs["exp"]["S/g/n1"]["detail"] = message
    table = tables.details(results)
    page = markup.html_page("<b>", [message], {}, [table])
    assert "<script>" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert r'"\<script>" \| \*x\*' in markup.markdown_table(table)
    report.write_csv(tmp_path / "r.csv", results)
    with open(tmp_path / "r.csv", newline="") as file:
        assert [r["detail"] for r in csv.DictReader(file) if r["detail"]] == [f"'{message}"]


def test_docs_change_between_their_marks_only(results, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("before\n<!-- begin demo -->\nstale\n<!-- end demo -->\nafter\n")
    report.update_docs(page, results)
    text = page.read_text()
    assert text.startswith("before\n<!-- begin demo -->") and text.endswith("-->\nafter\n")
    assert "stale" not in text and "| plan4past | 3 | 3 |" in text
    assert "<svg" in (tmp_path / "images" / "bench-demo-scaling.svg").read_text()
    report.update_docs(page, results)
    assert page.read_text() == text


def test_docs_refuse_plans_that_were_not_validated(tmp_path):
    with pytest.raises(UsageError, match="validated"):
        report.update_docs(tmp_path / "page.md", results_of(native=["unchecked"] * 3))
