"""Reports and drawings as headless Chromium lays them out. TIDE_BINARY names the binary."""

from __future__ import annotations

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest

BINARY = os.environ["TIDE_BINARY"]
ROOT = Path(__file__).parents[2]
ERRAND = [ROOT / "examples/errand/domain.pddl", ROOT / "examples/errand/problem.pddl"]
HOSTILE = "<img/src=x></svg><script>&amp\"'"

# The report forbids scripts, so the measuring is done by a page that holds it in a frame.
PROBE = """<iframe width=1200 height=900 srcdoc="REPORT"></iframe><pre id=result></pre><script>
onload = () => {
  const page = frames[0].document, all = (query) => [...page.querySelectorAll(query)];
  const box = (element) => element.getBoundingClientRect();
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1
    && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  const labels = all(".dfa").map((svg) => [box(svg), [...svg.querySelectorAll("text")].map(box)]);
  const ticks = all(".axis b").map((tick) => {
    const range = page.createRange();
    range.selectNodeContents(tick);
    return box(range);
  });
  const overlaps = (boxes) => boxes.some((a, at) => boxes.slice(0, at).some((b) => meet(a, b)));
  result.textContent = JSON.stringify({
    width: page.documentElement.scrollWidth,
    height: page.documentElement.scrollHeight,
    sections: all("section").filter((section) => box(section).height > 40).map((s) => s.id),
    steps: all("#plan li > code").map((step) => step.textContent),
    taken: all(".edge.taken path").map((path) => getComputedStyle(path).stroke),
    untaken: all(".edge:not(.taken) path").map((path) => getComputedStyle(path).stroke),
    overlapping: labels.some(([, boxes]) => overlaps(boxes)) || overlaps(ticks),
    clipped: labels.some(([svg, boxes]) => boxes.some((text) =>
      text.left < svg.left || text.right > svg.right || text.top < svg.top)),
    cut: all("figure > div").some((frame) => frame.scrollWidth > frame.clientWidth + 1),
    curves: all(".plot path:not(.bound)").map((path) => box(path).height),
    thinnest: Math.min(...all("#timeline i").map((bar) => box(bar).width)),
    active: all("script, img, link, iframe, object, [src], [href]").length,
    loaded: frames[0].performance.getEntriesByType("resource").length,
    text: page.body.textContent,
  });
};
</script>"""


def measured(folder: Path, *arguments: str | Path) -> tuple[list[str], dict[str, Any]]:
    """The plan, and what the browser makes of its report."""
    report, probe = folder / "report.html", folder / "probe.html"
    command = [BINARY, *arguments, "--json", "--report", report]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["plan"]
    page = PROBE.replace("REPORT", html.escape(report.read_text()))
    probe.write_text("<meta charset=utf-8>" + page)
    names = ["chromium", "chromium-browser", "google-chrome"]
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.fail("Chromium is not on the PATH")
    flags = ["--headless", "--disable-background-networking", f"--user-data-dir={folder}/profile"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [browser, *flags, "--dump-dom", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    [result] = re.findall(r'<pre id="result">(.+?)</pre>', dom, re.DOTALL)
    return plan, json.loads(html.unescape(result))


def assert_fits(page: dict[str, Any], *sections: str) -> None:
    assert page["sections"] == ["goal", *sections, "failed", "times"]
    assert page["width"] <= 1200
    assert page["height"] < 3600
    assert not page["overlapping"]
    assert not page["clipped"]
    assert not page["cut"]
    assert page["active"] == page["loaded"] == 0


def assert_readable(plan: list[str], page: dict[str, Any]) -> None:
    assert_fits(page, "automata", "plan", "timeline")
    assert page["steps"] == plan
    assert page["taken"]
    assert not set(page["taken"]) & set(page["untaken"])
    assert page["thinnest"] >= 2


def test_a_small_report(tmp_path: Path) -> None:
    assert_readable(*measured(tmp_path, *ERRAND))


def test_a_wide_automaton_is_not_cut_off(tmp_path: Path) -> None:
    goal = "F(at_lab & F(holding_sample & F(at_yard & F(lies_sample_depot & F at_dock))))"
    assert_readable(*measured(tmp_path, *ERRAND, "--goal", f"{goal} & G !at_pit"))


def test_a_loop(tmp_path: Path) -> None:
    plan, page = measured(tmp_path, *ERRAND, "--forever", "--goal", "G F at_lab & G F at_yard")
    assert_fits(page, "automata", "plan", "timeline")
    assert page["steps"] == plan


def test_a_policy(tmp_path: Path) -> None:
    task = [ROOT / "tests/mission/rover.pddl", ROOT / "tests/mission/slippery.pddl"]
    assert_fits(measured(tmp_path, *task)[1], "automata", "policy")


def test_numbers_and_preferences(tmp_path: Path) -> None:
    domain, problem = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    domain.write_text("(define (domain d) (:functions (x)) (:action up :effect (increase (x) 1)))")
    problem.write_text("(define (problem p) (:init (= (x) 0)) (:goal (>= (x) 7.5)))")
    _, page = measured(tmp_path, domain, problem, "--prefer", "2: G(x < 3)")
    assert_fits(page, "preferences", "automata", "plan", "timeline", "numbers")
    [height] = page["curves"]
    assert height > 80


def test_a_plan_of_a_thousand_steps(tmp_path: Path) -> None:
    bits = [f"b{number}" for number in range(11)]
    below = " ".join(f"(below {low} {high})" for n, high in enumerate(bits) for low in bits[:n])
    problem = tmp_path / "bits.pddl"
    problem.write_text(
        f"(define (problem bits) (:domain counter) (:objects {' '.join(bits)}) (:init {below})"
        " (:goal (forall (?b) (eventually (on ?b)))))"
    )
    plan, page = measured(tmp_path, ROOT / "tests/insight/data/counter.pddl", problem)
    assert len(plan) == 1024
    assert_readable(plan, page)


def test_names_stay_text(tmp_path: Path) -> None:
    task = [tmp_path / "domain.pddl", tmp_path / "<b>problem.pddl"]
    for source, copy in zip(ERRAND, task, strict=True):
        copy.write_text(re.sub(r"\b(lab|errand)\b", HOSTILE, source.read_text()))
    plan, page = measured(tmp_path, *task)
    assert_readable(plan, page)
    assert f"(walk hall {HOSTILE})" in page["text"]

    command = [BINARY, "automaton", *task, "--format", "svg"]
    drawing = ElementTree.fromstring(subprocess.check_output(command))
    assert f"(at {HOSTILE})" in drawing.itertext()
