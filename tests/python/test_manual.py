"""The examples in the manual run as they stand."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_examples_find_plans(monkeypatch):
    monkeypatch.chdir(ROOT)
    manual = Path("docs/python.md").read_text(encoding="utf-8")
    api, engine = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    names = {}
    exec(api, names)
    assert "(pick sample lab)" in names["result"].steps
    exec(engine, names)
    assert str(names["result"].plan.actions) == "[go(Dock, Lab), go(Lab, Depot), go(Depot, Dock)]"
