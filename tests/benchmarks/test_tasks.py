"""Generating tasks, and finding them in the published layout."""

import json

import pytest
from comparison import UsageError, preset, systems, tasks

from benchmarks.generators import FAMILIES, generate, write_suite


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_decides_the_task(family):
    assert generate(family, 8, seed=1) == generate(family, 8, seed=1)
    assert generate(family, 8, seed=1) != generate(family, 8, seed=2)


@pytest.mark.parametrize(("family", "size"), [("reversal", 2), ("towers", 5)])
def test_an_impossible_request_writes_nothing(tmp_path, family, size):
    with pytest.raises(ValueError, match=family):
        write_suite(tmp_path, {"patrol": [3], family: [size]}, seed=1)
    assert not list(tmp_path.iterdir())


def test_generated_tasks_are_found_in_order_of_size(tmp_path):
    write_suite(tmp_path, {"patrol": [10, 9]}, seed=1)
    found = [(task.id, task.family, task.size) for task in tasks.discover(tmp_path)]
    assert found == [("generated/patrol/n9", "patrol", 9), ("generated/patrol/n10", "patrol", 10)]


@pytest.fixture
def published(tmp_path):
    files = {
        "LTLf/S24/blocksworld": "domain.pddl t3.pddl m3.pddl t8.pddl t50.pddl p3.pddl",
        "PPLTL/S24/blocksworld": "domain.pddl p3.pddl",
        "LTLf/BF23/openstacks": "domain_p01.pddl p01.pddl",
        "PPLTL/BF23/openstacks": "domain_p01.pddl p01.pddl p01.map",
    }
    goals = {
        "S24/blocksworld/blocksworld_teg1.json": {"p3": "O(t)", "p8": "O(t8)"},
        "S24/blocksworld/blocksworld_teg2.json": {"p3": "O(m)"},
        "BF23/openstacks/openstacks_teg.json": {"p01": "O(o)", "p02": "O(unpaired)"},
    }
    root = tmp_path / "data" / "deterministic"
    for folder, names in files.items():
        (root / folder).mkdir(parents=True)
        for name in names.split():
            (root / folder / name).touch()
    for name, content in goals.items():
        (root / "PPLTL" / name).write_text(json.dumps(content))
    return tasks.discover(tmp_path)


def test_published_problems_are_paired_with_their_past_goals(published):
    assert {task.id: task.past.goal for task in published} == {
        "BF23/openstacks/p01": "O(o)",
        "S24/blocksworld/m3": "O(m)",
        "S24/blocksworld/t3": "O(t)",
        "S24/blocksworld/t8": "O(t8)",
    }
    stacks, m3, _, t8 = published
    assert stacks.domain.endswith("LTLf/BF23/openstacks/domain_p01.pddl")
    assert stacks.past.goal_map.endswith("PPLTL/BF23/openstacks/p01.map")
    assert m3.past.problem.endswith("PPLTL/S24/blocksworld/p3.pddl")
    assert (m3.family, m3.size, t8.past.problem) == ("relocation", 3, None)


def test_patterns_select_whole_names(published):
    assert [task.name for task in tasks.select(published, ["S24/*/t?", "BF23/"])] == [
        "p01",
        "t3",
        "t8",
    ]
    with pytest.raises(UsageError, match="no task matches 'S2'"):
        tasks.select(published, ["S2"])


def test_a_folder_in_another_layout_is_refused(tmp_path):
    with pytest.raises(UsageError, match="no LTLf/ and PPLTL/"):
        tasks.discover(tmp_path)


@pytest.mark.parametrize("name", preset.built_in())
def test_presets_name_known_systems_and_families(name):
    loaded = preset.load(name)
    assert set(loaded.systems) <= set(systems.NAMES)
    assert set(loaded.generate) <= set(FAMILIES)


def test_any_other_folder_pairs_each_problem_with_the_domain_beside_it(tmp_path):
    files = {"a/b/domain": "domain", "a/b/one": "problem", "c/d_1": "domain", "c/d_2": "domain"}
    for name, kind in (files | {"c/p_2": "PROBLEM", "lone": "problem"}).items():
        path = tmp_path / "suite" / f"{name}.pddl"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"(define ({kind} x))")
    found = {task.id: task.domain.rpartition("/")[2] for task in tasks.discover(tmp_path / "suite")}
    assert found == {"suite/a-b/one": "domain.pddl", "suite/c/p_2": "d_2.pddl"}
