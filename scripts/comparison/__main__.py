"""The comparison from end to end: run, validate, report."""

import logging
import shutil
import subprocess
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from . import UsageError, arguments, launch, markup, preset, report, results, systems, tables
from .folder import Folder


def compare(args: Namespace) -> None:
    overrides = {name: getattr(args, name) for name in ("tasks", "seconds", "megabytes", "seed")}
    given = {name: value for name, value in overrides.items() if value is not None}
    definition = replace(preset.load(args.preset), **given)
    folder = Folder((args.out or Path("results", definition.name)).resolve())
    if args.report_only:
        folder.record()
    binary = args.binary.resolve() if args.binary else build()
    with folder.locked():
        if not args.report_only:
            launch.run_missing(folder, definition, args, binary)
        collected = results.collect(folder, binary if systems.is_executable(binary) else None)
        page = report.write(folder, collected)
    print(*report.notes(collected), sep="\n")
    print(f"\n{markup.terminal_table(tables.outcomes(collected))}\n\nReport: {page}")
    if args.update_docs:
        report.update_docs(preset.ROOT / "docs" / "benchmarks.md", collected)


def build() -> Path:
    """The release binary of this checkout, brought up to date if cargo is there to do it."""
    target = preset.ROOT / "target"
    if shutil.which("cargo"):
        command = ["cargo", "build", "--release", "--locked", "--target-dir", str(target)]
        if subprocess.run(command, cwd=preset.ROOT, check=False).returncode != 0:
            raise UsageError("cargo could not build the planner; --binary names one that is built")
    return target / "release" / "tide-orchestrate"


def main() -> int:
    args = arguments.parser().parse_args()
    # Lab narrates every file that it touches; its critical messages, which end the program, stay.
    logging.disable(logging.WARNING)
    try:
        compare(args)
    except (UsageError, OSError) as error:
        print(f"compare: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("compare: interrupted; the same command resumes", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
