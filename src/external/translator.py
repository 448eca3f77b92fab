"""Runs Fast Downward's translator for one subproblem after another, in one interpreter.

The arguments are the folders to import from. A request is a line with its length, and then words
between NUL bytes: the log file, the driver's alias or nothing, and the translator's arguments.
The answer is a line with the search options of the alias, between tabs. Any fault ends the
interpreter, and the caller then runs the driver, which reports it.
"""

import gc
import os
import sys


def serve() -> None:
    # The translator makes many objects and few cycles.
    gc.disable()
    sys.path[:0] = sys.argv[1:]
    from driver.aliases import ALIASES
    from fast_downward.translate import main, options

    gc.freeze()
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    while length := requests.readline():
        log, alias, *arguments = map(os.fsdecode, requests.read(int(length)).split(b"\0"))
        search = ["".join(word.split()) for word in ALIASES[alias]] if alias else []
        with open(log, "a", encoding="utf-8") as sys.stdout:
            options.set_options(arguments)
            main.main()
        answers.write("\t".join(search).encode() + b"\n")
        answers.flush()
        gc.collect()


serve()
