"""Compares tide-orchestrate with the compilations of temporal goals, through Downward Lab.

`preset` and `tasks` say what to run and `systems` who runs it. `experiment` makes one Lab
experiment for each system, whose every run is `runner`. Afterwards `outcome` parses the runs,
`validation` judges their plans, and `report` writes tables and plots.
"""


class UsageError(Exception):
    """A mistake that the user can put right; shown without a traceback."""
