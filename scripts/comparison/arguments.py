"""The command line of scripts/compare."""

import argparse
import os
from pathlib import Path

from . import preset
from .systems import ABLATIONS, PEERS, PLANNERS

EPILOG = f"""systems: {", ".join(PLANNERS + PEERS)}, anytime; PLANNER+VARIANT for the ablation,
with the variants {", ".join(ABLATIONS)}; `ours` for all of the preset's that are not peers. The
same command resumes an interrupted experiment, and adds systems to a finished one."""


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        prog="scripts/compare",
        description="Compare tide-orchestrate with other planners.",
        epilog=EPILOG,
    )
    what = result.add_argument_group("what to run").add_argument
    presets = ", ".join(preset.built_in())
    what("preset", nargs="?", default="quick", help=f"{presets}, or a TOML file (default: quick)")
    what("--data", type=Path, metavar="DIR", help="holds LTLf/ and PPLTL/, or any PDDL tasks")
    what("--tasks", type=_names, metavar="P,…", help="patterns such as TB15 or 'S24/*/t1?'")
    what("--systems", type=_names, metavar="S,…", help="instead of the preset's")
    what("--time-limit", type=float, dest="seconds", metavar="SECONDS", help="wall time of a run")
    what("--memory-limit", type=int, dest="megabytes", metavar="MB", help="of each process")
    what("--seed", type=int, help="of the generated tasks")
    what("--redo", type=_names, default=[], metavar="S,…", help="discard and repeat their runs")
    what("--redo-disturbed", action="store_true", help="repeat runs that had to share a core")

    where = result.add_argument_group("where the systems are").add_argument
    where(
        "--binary",
        type=Path,
        default=os.environ.get("TIDE_BINARY"),
        metavar="FILE",
        help="tide-orchestrate (default: $TIDE_BINARY, or built with cargo)",
    )
    where("--exp", type=Path, metavar="DIR", help="the folder of convert.sh")
    where("--poly", type=Path, metavar="DIR", help="the folder of launch_compilation.sh")
    where("--fond4ltlf", type=Path, metavar="FILE", help="the fond4ltlf executable")
    where("--pr2", type=Path, metavar="FILE", help="PR2's script `pr2`")
    where("--enhsp", type=Path, metavar="FILE", help="enhsp.jar")
    where(
        "--other",
        metavar="COMMAND",
        help="a planner that prints its plan: 'CMD {domain} {problem}'",
    )

    how = result.add_argument_group("how to run").add_argument
    how("--jobs", type=int, default=1, metavar="N", help="runs at a time (default: 1)")
    how("--slurm", nargs="?", const="", metavar="PARTITION", help="submit job arrays, and wait")
    how(
        "--sbatch",
        action="append",
        default=[],
        metavar="OPTION",
        help="a further option of the jobs, as in --sbatch=--qos=normal",
    )

    output = result.add_argument_group("output").add_argument
    output("--out", type=Path, metavar="DIR", help="default: results/PRESET")
    output("--report-only", action="store_true", help="run nothing; validate and report again")
    output("--update-docs", action="store_true", help="put the figures into docs/benchmarks.md")
    return result


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
