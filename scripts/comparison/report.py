"""Writes the results out: CSV, the HTML report, Lab's tables, and the figures in the docs."""

import csv
import re
from pathlib import Path

from downward.reports.absolute import AbsoluteReport
from lab.reports import Attribute, arithmetic_mean, geometric_mean

from . import UsageError, markup, plots, tables
from .files import read_log, replacing, write_text
from .folder import Folder
from .outcome import COUNTERS, Properties, Status
from .results import Results

TIMES = ("total_time", "translation_time", "compilation_time", "search_time")
MEASURES = (*TIMES, "memory_mb", "plan_length", *COUNTERS)
CSV_COLUMNS = (
    "algorithm",
    "task",
    "family",
    "size",
    "status",
    *MEASURES,
    "disturbed",
    "detail",
    "metric",
)


def write(folder: Folder, results: Results) -> Path:
    write_csv(folder.path / "results.csv", results)
    _write_lab_tables(folder, results)
    figures = _figures(results)
    for name, svg in figures.items():
        write_text(folder.path / f"{name}.svg", svg)
    messages = tables.details(results)
    shown = [*tables.summary(results), *([messages] if messages.rows else [])]
    page = folder.path / "report.html"
    title = f"Comparison: {results.record.preset}"
    write_text(page, markup.html_page(title, notes(results), figures, shown))
    return page


def notes(results: Results) -> list[str]:
    record = results.record
    machines = "; ".join(sorted(set(record.hardware.values())))
    limits = f"{record.seconds:g} s of wall time and {record.megabytes} MB"
    lines = [f"{len(record.tasks)} tasks, one run each, with {limits}. Hardware: {machines}."]
    lines += [f"{system} is absent: {reason}." for system, reason in record.absent.items()]
    statuses = [run["status"] for run in results.every_run()]
    if count := statuses.count(Status.UNCHECKED):
        lines.append(f"{count} plans could not be validated, and do not count as solved.")
    if count := sum(run.get("on_its_word", False) for run in results.every_run()):
        lines.append(f"{count} policies of PR2 count as solved on its word, without validation.")
    if count := statuses.count(Status.NOT_RUN):
        lines.append(f"{count} runs are not finished; the same command resumes them.")
    if count := sum(run.get("disturbed", False) for run in results.every_run()):
        lines.append(f"{count} runs had less than 85% of a core; --redo-disturbed repeats them.")
    return lines


def write_csv(path: Path, results: Results) -> None:
    with replacing(path) as draft, open(draft, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(CSV_COLUMNS)
        for run in results.every_run():
            writer.writerow(_csv_cell(run.get(column)) for column in CSV_COLUMNS)


def update_docs(page: Path, results: Results) -> None:
    """Replaces what stands between the preset's two marks in `page`, and its plots."""
    if any(run["status"] in (Status.UNCHECKED, Status.NOT_RUN) for run in results.every_run()):
        raise UsageError("the docs take only finished runs and validated plans")
    preset = results.record.preset
    begin, end = f"<!-- begin {preset} -->", f"<!-- end {preset} -->"
    text = read_log(page)
    block = re.search(f"{re.escape(begin)}(.*){re.escape(end)}", text, re.DOTALL)
    if block is None:
        raise UsageError(f"{page} has no {begin} … {end}")
    shown, figures = tables.summary(results), _figures(results)
    if all("+" in system for system in results.runs):
        shown, figures = [tables.ablation(results), tables.outcomes(results)], {}
    parts = [*map(markup.markdown_text, notes(results)), *map(markup.markdown_table, shown)]
    for name, svg in figures.items():
        image = f"images/bench-{preset}-{name}.svg"
        write_text(page.parent / image, svg)
        parts.append(f"![{name.capitalize()} plot of total time]({image})")
    write_text(page, "\n\n".join([text[: block.start(1)], *parts, text[block.end(1) :]]))


def _figures(results: Results) -> dict[str, str]:
    drawn = {"cactus": plots.cactus(results), "scaling": plots.scaling(results)}
    return {name: svg for name, svg in drawn.items() if svg}


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would run such a cell as a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def _write_lab_tables(folder: Folder, results: Results) -> None:
    def solved_only(run: Properties) -> Properties:
        hidden = () if run["coverage"] else MEASURES
        return {name: value for name, value in run.items() if name not in hidden}

    solved = [run for run in results.every_run() if run["coverage"]]
    measures = [
        Attribute(name, function=geometric_mean, digits=3)
        if name in TIMES
        else Attribute(name, function=arithmetic_mean)
        for name in MEASURES
        if any(run.get(name) is not None for run in solved)
    ]
    report = AbsoluteReport(
        attributes=["coverage", "status", *measures],
        filter=solved_only,
        filter_algorithm=list(results.runs),
    )
    report.INFO_ATTRIBUTES = []  # Revisions and build options of Fast Downward.
    with replacing(folder.path / "details.html") as draft:
        report(str(folder.evaluation), str(draft))
