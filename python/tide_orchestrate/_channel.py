"""A conversation with one `follow` process: a line out, a line of JSON back."""

from __future__ import annotations

import signal
import subprocess
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from tempfile import TemporaryFile
from typing import IO, Any, cast

from ._errors import TideError
from ._process import GRACE_SECONDS, POLL_SECONDS, answer, silence, start


class Channel:
    """A thread of its own does the talking, so Ctrl-C never parts a request from its answer."""

    def __init__(self, arguments: Sequence[str], listen: Callable[[dict[str, Any]], None]) -> None:
        """`listen` is shown every answer but errors, even one whose caller was interrupted."""
        self._log = TemporaryFile("w+", encoding="utf-8", errors="replace")  # noqa: SIM115
        # In a session of its own, the Ctrl-C of a terminal ends a request and not the mission.
        self._process = start(
            arguments, stdin=subprocess.PIPE, stderr=self._log, start_new_session=True
        )
        self._requests = cast("IO[str]", self._process.stdin)
        self._answers = cast("IO[str]", self._process.stdout)
        self._listen, self._talker = listen, ThreadPoolExecutor(1)
        self._turn, self._is_busy, self._is_closed = threading.Lock(), False, False

    def ask(self, line: str, cancel: threading.Event | None = None) -> dict[str, Any]:
        """Setting `cancel`, or an exception in this thread, cuts a search short."""
        with self._turn:
            if self._is_closed:
                raise TideError("the mission is closed")
            reply = self._talker.submit(self._exchange, line)
            try:
                while not wait([reply], POLL_SECONDS).done and not (cancel and cancel.is_set()):
                    pass
            finally:
                self._cut_short(reply)
            return reply.result()

    def close(self) -> None:
        """Ends the process and its planners, and waits for that."""
        self._is_closed = True
        if self._is_busy:
            self._process.terminate()
        with suppress(OSError):
            self._requests.close()
        try:
            self._process.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._talker.shutdown()
        self._answers.close()
        self._log.close()

    def _cut_short(self, reply: Future[dict[str, Any]]) -> None:
        # The signal means nothing until the search has begun, so it is repeated.
        while not reply.done():
            self._process.send_signal(signal.SIGUSR1)
            wait([reply], POLL_SECONDS)

    def _exchange(self, line: str) -> dict[str, Any]:
        self._is_busy = True
        try:
            # A process that has ended may have said why.
            with suppress(BrokenPipeError, ValueError):
                self._requests.write(f"{line}\n")
                self._requests.flush()
            output = self._answers.readline()
        finally:
            self._is_busy = False
        if not output.endswith("\n"):
            code = self._process.wait()
            self._log.seek(0)
            raise silence(code, self._log.read())
        result = answer(output)
        self._listen(result)
        return result
