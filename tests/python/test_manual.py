"""The examples in the manual run as they stand."""

import re
import runpy
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_examples_find_plans(monkeypatch):
    monkeypatch.chdir(ROOT)
    manual = Path("docs/python.md").read_text(encoding="utf-8")
    api, mission, policy, engine = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    names = {}
    exec(api, names)
    assert "(pick sample lab)" in names["result"].steps
    exec(mission, names)
    exec(policy, names)
    assert next(names["states"], None) is None
    exec(engine, names)
    assert str(names["result"].plan.actions) == "[go(Dock, Lab), go(Lab, Depot), go(Depot, Dock)]"


def test_the_robot_prints_what_the_tutorial_says(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["robot.py"])
    runpy.run_path(str(ROOT / "examples/robot/robot.py"), run_name="__main__")
    tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    assert f"```text\n{capsys.readouterr().out}```" in tutorial
