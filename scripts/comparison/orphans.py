"""Sees to it that no process outlives its run, to take a core from the runs after it."""

import contextlib
import ctypes
import os
import signal
import sys
import time
from pathlib import Path

PR_SET_CHILD_SUBREAPER = 36
# Lab waits one second between SIGTERM and SIGKILL.
TIDYING_SECONDS = 0.3


def stop_with_parent() -> None:
    """Lab gives this process a group of its own, which Ctrl-C does not reach; Poly can loop."""
    parent = os.getppid()

    def check(*_: object) -> None:
        if os.getppid() != parent and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGTERM)

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, 0.25, 0.25)


def adopt() -> None:
    """FOND4LTLf starts MONA in a new session, out of reach of Lab's signals. Linux only."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def kill_all() -> None:
    """Ends every child, and then those that are adopted as their parents die."""
    signal.setitimer(signal.ITIMER_REAL, 0)
    if _children():
        time.sleep(TIDYING_SECONDS)
    while children := _children():
        for child in children:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _children() -> list[int]:
    listing = Path(f"/proc/self/task/{os.getpid()}/children")
    return [int(pid) for pid in listing.read_text().split()] if listing.exists() else []
