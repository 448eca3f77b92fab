"""How each peer is asked to compile a temporal goal away. Nothing here is timed."""

import os
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from . import fond_input, pddl
from .files import read_log, write_text
from .job import Task

COMPILED_DOMAIN = "compiled-domain.pddl"
COMPILED_PROBLEM = "compiled-problem.pddl"


@dataclass(frozen=True)
class Compilation:
    """A command that, run in the scratch folder, leaves the two compiled files there."""

    command: list[str]
    environment: dict[str, str] = field(default_factory=dict)
    original_names: dict[str, str] = field(default_factory=dict)


def plan4past(program: Path, task: Task, scratch: Path) -> Compilation:
    past = task.past
    if past is None:
        raise SystemExit("the task has no pure-past goal")
    problem = past.problem
    if problem is None:
        problem = "problem.pddl"
        definition = pddl.parse_definition(read_log(Path(task.problem)))
        pddl.take_goal(definition)
        write_text(scratch / problem, pddl.show(definition))
    inputs = ["-d", past.domain, "-p", problem, "-g", past.goal]
    goal_map = ["-m", past.goal_map] if past.goal_map else []
    outputs = ["-od", COMPILED_DOMAIN, "-op", COMPILED_PROBLEM]
    return Compilation([str(program), *inputs, *goal_map, *outputs])


def exp(folder: Path, task: Task, scratch: Path) -> Compilation:
    return Compilation(["./convert.sh", *_private_copy(folder, task, scratch), "dp"])


def poly(folder: Path, task: Task, scratch: Path) -> Compilation:
    return Compilation(["./launch_compilation.sh", *_private_copy(folder, task, scratch), "2"])


def fond4ltlf(program: Path, task: Task, scratch: Path) -> Compilation:
    restated = fond_input.restate(read_log(Path(task.domain)), read_log(Path(task.problem)))
    write_text(scratch / "domain.pddl", restated.domain)
    write_text(scratch / "problem.pddl", restated.problem)
    # ltlf2dfa passes its formula to MONA through one file in its own package folder.
    shutil.copytree(_package_folder(program, "ltlf2dfa"), scratch / "ltlf2dfa")
    inputs = ["-d", "domain.pddl", "-p", "problem.pddl", "-g", restated.goal]
    return Compilation(
        [str(program), *inputs, "-outd", COMPILED_DOMAIN, "-outp", COMPILED_PROBLEM],
        {"PYTHONPATH": str(scratch)},
        restated.original_names,
    )


COMPILERS: dict[str, Callable[[Path, Task, Path], Compilation]] = {
    "plan4past": plan4past,
    "exp": exp,
    "poly": poly,
    "fond4ltlf": fond4ltlf,
}


def _private_copy(folder: Path, task: Task, scratch: Path) -> list[str]:
    """Exp and Poly write fixed names into their own folder, and do not quote file names."""
    for file in folder.iterdir():
        if file.is_file():
            shutil.copyfile(file, scratch / file.name)
            os.chmod(scratch / file.name, 0o755)
    shutil.copyfile(task.domain, scratch / "input-domain.pddl")
    shutil.copyfile(task.problem, scratch / "input-problem.pddl")
    return ["input-domain.pddl", "input-problem.pddl", COMPILED_DOMAIN, COMPILED_PROBLEM]


def _package_folder(program: Path, package: str) -> Path:
    """Where the interpreter of a console script finds a package."""
    python = program.resolve().with_name("python")
    if python.exists():
        interpreter = [str(python)]
    else:
        interpreter = read_log(program).partition("\n")[0].removeprefix("#!").split()
    query = f"from importlib.util import find_spec; print(find_spec({package!r}).origin)"
    answer = subprocess.run([*interpreter, "-c", query], capture_output=True, text=True, check=True)
    return Path(answer.stdout.strip()).parent
