"""The tests run in an environment made from tests/requirements.txt."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
IMPORT_PATH = [str(ROOT / "scripts"), str(ROOT)]
sys.path[:0] = IMPORT_PATH


@pytest.fixture(scope="session")
def binary():
    built = ROOT / "target" / "release" / "tide-orchestrate"
    path = Path(os.environ.get("TIDE_BINARY", built)).resolve()
    assert path.is_file(), "run `cargo build --release`, or set TIDE_BINARY"
    return path


class Comparison:
    """The real command, on a small preset, in a folder whose name needs quoting."""

    def __init__(self, folder, binary):
        self.folder, self.binary = folder, binary
        self.out = folder / "out {of} it's"

    def define(self, systems, seconds=20, megabytes=2048, **sizes):
        lines = [f"systems = {systems}", f"seconds = {seconds}", f"megabytes = {megabytes}"]
        lines += ['tasks = ["generated"]', "[generate]", *(f"{k} = {v}" for k, v in sizes.items())]
        (self.folder / "small.toml").write_text("\n".join(lines))

    def start(self, *options):
        command = [sys.executable, "-m", "comparison", "small.toml", "--out", self.out]
        jobs = str(min(2, os.cpu_count()))
        return subprocess.Popen(
            [*command, "--binary", self.binary, "--jobs", jobs, *options],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(IMPORT_PATH)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # A shell's background job inherits an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *options, code=0):
        process = self.start(*options)
        output, _ = process.communicate(timeout=300)
        assert process.returncode == code, output
        return output

    def rows(self):
        with open(self.out / "results.csv", newline="") as file:
            return {(row["algorithm"], row["task"]): row for row in csv.DictReader(file)}


@pytest.fixture
def comparison(tmp_path, binary):
    return Comparison(tmp_path, binary)
