"""The tables of the report, as plain text cells."""

from collections import Counter
from dataclasses import dataclass

from .outcome import Properties, Status
from .results import Results, geometric_mean

NOTHING = "–"


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]


def summary(results: Results) -> list[Table]:
    makers = (coverage, outcomes, costs, quality, head_to_head, losses, ablation, rejected)
    return [table for make in makers if (table := make(results)).rows]


def number(value: float | None) -> str:
    """Three significant digits, never with an exponent."""
    if value is None:
        return NOTHING
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.001 else "<0.001"


def coverage(results: Results) -> Table:
    suites = Counter(task.partition("/")[0] for task in results.record.tasks)
    rows = []
    for system in results.runs:
        solved = Counter(run["suite"] for run in results.solved(system).values())
        rows.append([system, *(str(solved[suite]) for suite in suites), str(solved.total())])
    rows += [[system, *["absent"] * (len(suites) + 1)] for system in results.record.absent]
    header = ["System", *(f"{s} ({count})" for s, count in suites.items())]
    header.append(f"All ({suites.total()})")
    return Table("Coverage", "Tasks solved with a valid plan.", header, rows)


def outcomes(results: Results) -> Table:
    seen = {run["status"] for run in results.every_run()}
    always = {Status.SOLVED, Status.INVALID, Status.TIMEOUT, Status.OUT_OF_MEMORY, Status.ERROR}
    statuses = [status for status in Status if status in seen | always]
    rows = []
    for system, runs in results.runs.items():
        counts = Counter(run["status"] for run in runs.values())
        rows.append([system, *(str(counts[status]) for status in statuses)])
    return Table("Outcomes", "How the runs ended.", ["System", *statuses], rows)


def costs(results: Results) -> Table:
    columns = {
        "total_time": "Total s",
        "translation_time": "Translation s",
        "search_time": "Search s",
        "memory_mb": "Peak MB",
        "plan_length": "Plan length",
    }
    systems = [system for system in results.runs if results.solved(system)]
    tasks = results.solved_by_all(systems)
    rows = [
        [s, *(number(geometric_mean(results.runs[s][t].get(c) for t in tasks)) for c in columns)]
        for s in systems
        if tasks
    ]
    caption = f"Geometric means over the {len(tasks)} tasks that all of these systems solve."
    return Table("Time, memory and plan length", caption, ["System", *columns.values()], rows)


def quality(results: Results) -> Table:
    """The score of the International Planning Competition."""
    scores, bests, tasks = dict.fromkeys(results.runs, 0.0), Counter[str](), 0
    for task in results.record.tasks:
        runs = {s: runs[task] for s, runs in results.runs.items() if _has_metric(runs[task])}
        values = [run["metric"] for run in runs.values()]
        tasks += bool(runs)
        for system, run in runs.items():
            best = max(values) if run["maximizes"] else min(values)
            low, high = sorted([best, run["metric"]])
            scores[system] += 1 if low == high else max(0, low) / high if high > 0 else 0
            bests[system] += low == high
    rows = [[s, f"{score / tasks:.3f}", str(bests[s])] for s, score in scores.items() if tasks]
    caption = (
        f"Over the {tasks} solved tasks that have a metric: the mean ratio between a plan's metric "
        "and the best of these systems, with 0 for no plan."
    )
    return Table("Quality", caption, ["System", "Score", "Best on"], rows)


def head_to_head(results: Results) -> Table:
    rows = []
    for ours in results.ours:
        row = [ours]
        for peer in results.peers:
            tasks = results.solved_by_all([ours, peer])
            speedup = geometric_mean(
                results.runs[peer][task]["total_time"] / results.runs[ours][task]["total_time"]
                for task in tasks
            )
            row.append(f"{number(speedup)}× ({len(tasks)})" if tasks else NOTHING)
        rows.append(row)
    caption = (
        "The peer's total time over ours: the geometric mean over the tasks that both solve, "
        "whose number is in brackets."
    )
    return Table("Speed-up", caption, ["Planner", *results.peers], rows if results.peers else [])


def losses(results: Results) -> Table:
    rows = []
    for ours in results.ours if results.peers else []:
        unsolved, slower, longer = [], [], []
        for task, run in results.runs[ours].items():
            rivals = [results.runs[peer][task] for peer in results.peers]
            rivals = [rival for rival in rivals if rival["status"] == Status.SOLVED]
            if rivals and run["status"] != Status.SOLVED:
                unsolved.append(f"{task} ({run['status']})")
            elif rivals:
                slower += _loss(run, rivals, "total_time")
                longer += _loss(run, rivals, "plan_length")
        rows.append([ours, ", ".join(unsolved) or "none", _worst(slower), _worst(longer)])
    caption = "Against the best peer on each task; ours first in each pair of figures."
    header = ["Planner", "Solved by a peer only", "Slower (s)", "Longer plan (steps)"]
    return Table("Where we lose", caption, header, rows)


def ablation(results: Results) -> Table:
    systems = [system for system in results.ours if "+" in system]
    tasks = results.solved_by_all(systems)
    rows = []
    for system in systems:
        runs = [results.runs[system][task] for task in tasks]
        counters = ("backtracks", "subproblems", "cache_hits")
        totals = [str(sum(run.get(counter) or 0 for run in runs)) for counter in counters]
        seconds = number(geometric_mean(run["total_time"] for run in runs))
        rows.append([system, str(len(results.solved(system))), *totals, seconds])
    caption = f"Sums, and time as a geometric mean, over the {len(tasks)} tasks that all solve."
    header = ["Variant", "Solved", "Backtracks", "Subproblems", "Cache hits", "Total s"]
    return Table("Ablation", caption, header, rows)


def rejected(results: Results) -> Table:
    wrong = (Status.INVALID, Status.GOAL_MISMATCH, Status.UNSOLVABLE)
    rows = [
        [system, status, ", ".join(tasks)]
        for system, runs in results.runs.items()
        for status in wrong
        if (tasks := [task for task, run in runs.items() if run["status"] == status])
    ]
    caption = "Plans that fail the LTLf task, and claims that there is no plan."
    return Table("Other answers", caption, ["System", "Outcome", "Tasks"], rows)


def details(results: Results) -> Table:
    rows = [
        [run["algorithm"], run["task"], run["status"], run["run_dir"], run["detail"]]
        for run in results.every_run()
        if run.get("detail")
    ]
    header = ["System", "Task", "Outcome", "Folder under runs/SYSTEM", "Message"]
    return Table("Messages", "What failed runs and rejected plans left behind.", header, rows)


def _has_metric(run: Properties) -> bool:
    return run["status"] == Status.SOLVED and run.get("metric") is not None


def _loss(run: Properties, rivals: list[Properties], attribute: str) -> list[tuple[float, str]]:
    rivals = [rival for rival in rivals if rival.get(attribute) is not None]
    if not rivals or run.get(attribute) is None:
        return []
    best = min(rivals, key=lambda rival: rival[attribute])
    ours, theirs = run[attribute], best[attribute]
    text = f"{run['task']} {number(ours)} : {number(theirs)} ({best['algorithm']})"
    return [(theirs / ours, text)] if ours > theirs else []


def _worst(lost: list[tuple[float, str]], shown: int = 3) -> str:
    if not lost:
        return "none"
    worst = ", ".join(text for _, text in sorted(lost)[:shown])
    return worst if len(lost) <= shown else f"{len(lost)} tasks; worst {worst}"
