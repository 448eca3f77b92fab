"""Cactus and scaling plots, as SVG. Time is always on a logarithmic axis."""

import io
import math
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from .outcome import Status
from .results import Results
from .systems import PEERS, PLANNERS

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#000000", "#d55e00", "#e69f00", "#cc79a7", "#888888")
MARKERS = "osD^vPX*"


def cactus(results: Results) -> str:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for system in results.runs:
        times = sorted(run["total_time"] for run in results.solved(system).values())
        label = f"{system} ({len(times)})"
        axes.plot(range(1, len(times) + 1), times, label=label, **_style(results, system))
    tasks = len(results.record.tasks)
    axes.set_xlim(0, tasks + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel(f"Tasks solved, of {tasks}")
    axes.set_ylabel("Seconds a task, whole process")
    _time_axis(axes, results)
    figure.legend(loc="outside right upper", frameon=False)
    return _svg(figure)


def scaling(results: Results) -> str | None:
    """A panel for each family of tasks that differ in size alone; None if there is none."""
    sizes: dict[tuple[str, str], dict[str, int]] = {}
    for run in results.every_run():
        if run["size"]:
            sizes.setdefault((run["suite"], run["family"]), {})[run["task"]] = run["size"]
    families = {family: tasks for family, tasks in sizes.items() if len(tasks) > 1}
    if not families:
        return None
    columns = 2 if len(families) == 4 else min(3, len(families))
    rows = math.ceil(len(families) / columns)
    figure = Figure(figsize=(9, 0.4 + 2.8 * rows), layout="constrained")
    for index, (family, tasks) in enumerate(families.items(), start=1):
        axes = figure.add_subplot(rows, columns, index)
        _scaling_panel(axes, results, dict(sorted(tasks.items(), key=lambda task: task[1])))
        axes.set_title(" ".join(family), fontsize="medium")
        if (index - 1) % columns == 0:
            axes.set_ylabel("Seconds")
    lines, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(lines, labels, loc="outside right upper", frameon=False)
    return _svg(figure)


def _scaling_panel(axes: Axes, results: Results, sizes: dict[str, int]) -> None:
    ticks = list(sizes.values())
    for system, runs in results.runs.items():
        # A task that was not solved leaves a gap.
        times = [
            runs[task]["total_time"] if runs[task]["status"] == Status.SOLVED else math.nan
            for task in sizes
        ]
        axes.plot(ticks, times, label=system, **_style(results, system))
    axes.set_xlim(ticks[0] / 1.1, ticks[-1] * 1.1)
    axes.set_xscale("log")
    if len(ticks) > 6:
        ticks = sorted({round(ticks[0] * (ticks[-1] / ticks[0]) ** (i / 4)) for i in range(5)})
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("Size")
    _time_axis(axes, results)


def _time_axis(axes: Axes, results: Results) -> None:
    limit = results.record.seconds
    times = [run["total_time"] for s in results.runs for run in results.solved(s).values()]
    axes.set_ylim(min([*times, limit / 10]) / 1.5, limit * 1.5)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.axhline(limit, color="grey", linewidth=0.8, linestyle=":")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _style(results: Results, system: str) -> dict[str, Any]:
    # The usual systems look the same in every experiment.
    usual = (*PLANNERS, *PEERS)
    order = usual if set(results.runs) <= set(usual) else tuple(results.runs)
    index = order.index(system) % len(COLOURS)
    return {
        "color": COLOURS[index],
        "marker": MARKERS[index],
        "markersize": 3.5,
        "linewidth": 1.3,
        "linestyle": "--" if system in PEERS else "-",
    }


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    # No date and fixed ids: the same results give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "plot"}):
        figure.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()
