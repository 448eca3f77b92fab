"""Finds tasks in a folder laid out like the published benchmarks.

    LTLf/SUITE/GROUP/    domain.pddl or domain_NAME.pddl, and NAME.pddl with its LTLf goal
    PPLTL/SUITE/GROUP/   the same for Plan4Past, GROUP_teg.json of goals, and NAME.map if needed

A task is a problem that has both goals; the published folders also hold unrelated problems.
In a folder of any other layout, each problem is a task, with a domain file that lies beside it.
"""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.generators import SUITE as GENERATED

from . import UsageError
from .files import read_json, read_log
from .job import PastTask, Task

# S24 keeps two goals for each pure-past problem pN, where the LTLf side has problems tN and mN.
S24_TOWERS = {"blocksworld_teg1": ("t", "reversal"), "blocksworld_teg2": ("m", "relocation")}


def discover(folder: Path) -> list[Task]:
    root = _layout_root(folder)
    found: list[Task] = []
    if root is None:
        found += _plain_tasks(folder.resolve())
    else:
        for goal_file in root.glob("PPLTL/*/*/*_teg*.json"):
            found += _tasks_of(goal_file, root)
        for family in root.glob(f"LTLf/{GENERATED}/*"):
            if not (root / "PPLTL" / GENERATED / family.name).exists():
                found += _generated_tasks(family)
    if not found and root is None:
        raise UsageError(
            f"{folder} holds no LTLf/ and PPLTL/ folders, and no problem beside a domain; "
            "see docs/benchmarks.md"
        )
    for task in found:
        # Lab's reports would read other characters as markup.
        if not re.fullmatch(r"[\w./-]+", task.id):
            raise UsageError(f"task {task.id!r}: names may hold letters, digits, '_', '-' and '.'")
    return sorted(found, key=lambda task: natural_order(task.id))


def select(tasks: Sequence[Task], patterns: Sequence[str]) -> list[Task]:
    """The tasks whose `SUITE/GROUP/NAME` matches a shell pattern, or lies under one."""
    chosen = set()
    for pattern in patterns:
        matches = {t.id for t in tasks if fnmatchcase(f"{t.id}/", f"{pattern.rstrip('/')}/*")}
        if not matches:
            suites = ", ".join(sorted({task.suite for task in tasks})) or "none"
            raise UsageError(
                f"no task matches {pattern!r} (suites found: {suites}); the published suites "
                "need --data DIR, see docs/benchmarks.md"
            )
        chosen |= matches
    return [task for task in tasks if task.id in chosen]


def natural_order(name: str) -> list[tuple[str, int]]:
    return [(text, int(number or 0)) for text, number in re.findall(r"(\D*)(\d*)", name)]


def _layout_root(folder: Path) -> Path | None:
    for root in (folder, folder / "deterministic", folder / "data" / "deterministic"):
        # Its name as it is listed, as some file systems would take `ltlf` for it.
        if "LTLf" in (path.name for path in root.glob("*")):
            return root.resolve()
    return None


def _generated_tasks(family: Path) -> Iterator[Task]:
    for problem in family.glob("n*.pddl"):
        name, domain = problem.stem, str(family / "domain.pddl")
        size = int(name.removeprefix("n"))
        yield Task(GENERATED, family.name, name, domain, str(problem), None, family.name, size)


def _plain_tasks(root: Path) -> Iterator[Task]:
    def defines(path: Path, what: str) -> bool:
        return bool(re.search(rf"\(\s*define\s*\(\s*{what}\b", read_log(path), re.IGNORECASE))

    def numbers(path: Path) -> list[str]:
        return re.findall(r"\d+", path.stem)

    for folder in {path.parent for path in root.rglob("*.pddl")}:
        files = sorted(folder.glob("*.pddl"))
        domains = [path for path in files if defines(path, "domain")]
        group = "-".join(folder.relative_to(root).parts) or root.name
        for problem in (path for path in files if domains and defines(path, "problem")):
            # Where each problem has a domain of its own, their names have the same numbers.
            own = [domain for domain in domains if numbers(domain) == numbers(problem)]
            yield Task(root.name, group, problem.stem, str((own or domains)[0]), str(problem), None)


def _tasks_of(goal_file: Path, root: Path) -> Iterator[Task]:
    past = goal_file.parent
    suite, group = past.parent.name, past.name
    future = root / "LTLf" / suite / group
    try:
        goals = dict(read_json(goal_file))
    except (ValueError, TypeError) as error:
        raise UsageError(f"{goal_file} is no JSON object of goals: {error}") from error
    for key, goal in goals.items():
        name, family = key, group if suite == GENERATED else None
        if suite == "S24" and goal_file.stem in S24_TOWERS:
            letter, family = S24_TOWERS[goal_file.stem]
            name = letter + key.removeprefix("p")
        elif (suite, group) in {("BF23", "blocksworld"), ("BF23", "elevators")}:
            family = group
        problem = _existing(future / f"{name}.pddl")
        if problem is None:
            continue
        past_task = PastTask(
            domain=_domain(past, key),
            problem=_existing(past / f"{key}.pddl"),
            goal=goal,
            goal_map=_existing(past / f"{key}.map"),
        )
        number = re.search(r"\d+", name)
        size = int(number[0]) if family and number else None
        yield Task(suite, group, name, _domain(future, name), problem, past_task, family, size)


def _existing(path: Path) -> str | None:
    return str(path) if path.is_file() else None


def _domain(folder: Path, name: str) -> str:
    domain = _existing(folder / f"domain_{name}.pddl") or _existing(folder / "domain.pddl")
    if domain is None:
        raise UsageError(f"{folder} has neither domain.pddl nor domain_{name}.pddl")
    return domain
