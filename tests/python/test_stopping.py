"""However a call ends, neither the program nor its planner goes on."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import tide_orchestrate as tide


def wait_until(condition):
    """The deadline only turns a hang into a failure."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


class StuckPlanner:
    """A planner that never answers. It notes its own process and the program's."""

    def __init__(self, external, folder):
        self.note = folder / "pids"
        self.description = external(
            "import os, time\n"
            f"with open({str(self.note)!r}, 'w') as note:\n"
            "    print(os.getpid(), os.getppid(), file=note)\n"
            "time.sleep(300)\n"
        )

    def wait_for_start(self):
        wait_until(lambda: self.note.exists() and self.note.read_text().endswith("\n"))

    def survivors(self):
        return [pid for pid in self.note.read_text().split() if is_running(pid)]


@pytest.fixture
def stuck(external, tmp_path):
    return StuckPlanner(external, tmp_path)


def test_cancelling_from_another_thread(errand, stuck):
    cancel = threading.Event()
    with ThreadPoolExecutor() as pool:
        call = pool.submit(tide.plan, *errand, planner=stuck.description, cancel=cancel)
        try:
            stuck.wait_for_start()
            assert len(stuck.survivors()) == 2
        finally:
            cancel.set()
    assert call.result().status is tide.Status.CANCELLED
    assert stuck.survivors() == []


def test_the_time_limit(errand, stuck):
    result = tide.plan(*errand, planner=stuck.description, time_limit=0.3)
    assert (result.status, result.steps) == (tide.Status.TIMEOUT, None)


@pytest.mark.parametrize("call", ["plan({})", "Mission({}).plan()"])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_to_the_interpreter_alone(errand, stuck, ending, call):
    code = (
        "import signal, sys, tide_orchestrate as tide\n"
        # A shell makes its background jobs ignore this signal.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"tide.{call.format('*sys.argv[1:3], planner=sys.argv[3]')}\n"
    )
    path = {"PYTHONPATH": str(Path(tide.__file__).parents[1]), "TMPDIR": str(stuck.note.parent)}
    with subprocess.Popen(
        [sys.executable, "-c", code, *errand, stuck.description],
        env=os.environ | path,
        stderr=subprocess.PIPE,
    ) as python:
        try:
            stuck.wait_for_start()
        finally:
            python.send_signal(ending)
        _, log = python.communicate()
    if ending == signal.SIGINT:
        assert b"KeyboardInterrupt" in log
        assert stuck.survivors() == []
    wait_until(lambda: not stuck.survivors())


def test_cancelling_a_missions_plan_leaves_the_mission(errand, stuck):
    cancel = threading.Event()
    with tide.Mission(*errand, planner=stuck.description) as mission, ThreadPoolExecutor() as pool:
        call = pool.submit(mission.plan, cancel=cancel)
        try:
            stuck.wait_for_start()
        finally:
            cancel.set()
        assert call.result().status is tide.Status.CANCELLED
        assert len(stuck.survivors()) == 1
        assert mission.step("(walk dock hall)") is tide.Verdict.PENDING
    assert stuck.survivors() == []


def test_an_interrupted_plan_leaves_the_mission(errand, stuck):
    def interrupt():
        stuck.wait_for_start()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with tide.Mission(*errand, planner=stuck.description) as mission:
            threading.Thread(target=interrupt).start()
            with pytest.raises(KeyboardInterrupt):
                mission.plan()
            mission.step("(walk dock hall)")
            assert mission.steps == 1
    finally:
        signal.signal(signal.SIGINT, before)
    assert stuck.survivors() == []


def test_closing_a_mission_ends_the_search_of_another_thread(errand, stuck):
    with ThreadPoolExecutor() as pool, tide.Mission(*errand, planner=stuck.description) as mission:
        pool.submit(mission.plan)
        stuck.wait_for_start()
    assert stuck.survivors() == []


def test_a_limit_applies_to_each_request(errand, stuck):
    with tide.Mission(*errand, planner=stuck.description, time_limit=0.2) as mission:
        assert [mission.plan().status for _ in range(2)] == [tide.Status.TIMEOUT] * 2
