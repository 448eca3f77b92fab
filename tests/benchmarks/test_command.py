"""The whole command, with the real planner, Lab, Plan4Past and Fast Downward."""

import json
import os
import signal
import time

import pytest

from benchmarks.generators import PAIRED, write_suite

# Stands in for Exp, and misbehaves in another way on each size of tower.
FAULTY_PEER = """#!/bin/sh
mkdir tmp || exit 9
case $(grep -o 'reversal-[0-9]*' "$2") in
reversal-3) cp "$1" "$3"; sed 's/(:goal .*/(:goal (held b1)))/' "$2" > "$4" ;;
reversal-4) echo 'cannot <parse>' >&2 ;;
reversal-5) setsid sh -c 'echo $$; exec sleep 60' ;;
reversal-6) python3 -c 'bytearray(2**32)' ;;
reversal-7) cp "$1" "$3"; sed 's/(idle)//; s/(:goal .*/(:goal (held b1)))/' "$2" > "$4" ;;
esac
"""


def peer_folder(folder, script):
    (folder / "peer").mkdir()
    (folder / "peer" / "convert.sh").write_text(script)
    return folder / "peer"


@pytest.fixture
def prolog_on_path(tmp_path, monkeypatch):
    """The stand-in needs neither, but a peer without them counts as absent."""
    (tmp_path / "bin").mkdir()
    for tool in ("swipl", "perl"):
        (tmp_path / "bin" / tool).touch(mode=0o755)
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{tmp_path / 'bin'}")


def test_every_family_is_solved_through_both_of_its_goals(comparison):
    comparison.define(["native", "plan4past", "poly"], **{family: [4] for family in PAIRED})
    assert "poly is absent: --poly was not given" in comparison.run()
    rows = comparison.rows()
    assert len(rows) == 2 * len(PAIRED)
    for row in rows.values():
        assert row["status"] == "solved", row
        assert 0 < float(row["translation_time"]) < float(row["total_time"])
        assert float(row["search_time"]) < float(row["total_time"])
        assert float(row["memory_mb"]) > 0 and int(row["plan_length"]) > 0
    assert "<td>poly</td><td>absent</td>" in (comparison.out / "report.html").read_text()
    assert "generated-patrol" in (comparison.out / "details.html").read_text()


def test_the_ablation_counts_backtracks(comparison):
    comparison.define(["astar+traces", "astar+all-off"], decoys=[3])
    comparison.run()
    aided, unaided = comparison.rows().values()
    assert int(unaided["backtracks"]) > 0 and int(unaided["cache_hits"]) == 0
    assert aided["status"] == unaided["status"] == "solved"
    assert "<h2>Ablation</h2>" in (comparison.out / "report.html").read_text()


def test_failures_are_told_apart(comparison, prolog_on_path):
    comparison.define(["exp"], seconds=3, reversal=[3, 4, 5, 6, 7])
    peer = peer_folder(comparison.folder, FAULTY_PEER)
    comparison.run("--exp", peer)
    statuses = [row["status"] for row in comparison.rows().values()]
    assert statuses == ["invalid", "error", "timeout", "out-of-memory", "unsolvable"]
    assert "cannot &lt;parse&gt;" in (comparison.out / "report.html").read_text()
    assert os.listdir(peer) == ["convert.sh"]
    (hung,) = comparison.out.glob("runs/exp/runs-*/00003/compile.log")
    with pytest.raises(ProcessLookupError):
        os.kill(int(hung.read_text()), 0)

    # A run that sleeps looks like one that waits for a core.
    assert comparison.rows()["exp", "generated/reversal/n5"]["disturbed"] == "True"
    (peer / "convert.sh").write_text(FAULTY_PEER.replace("exec sleep 60", "true"))
    comparison.run("--exp", peer, "--redo-disturbed")
    assert comparison.rows()["exp", "generated/reversal/n5"]["status"] == "error"


def test_a_past_goal_that_says_something_else_is_not_blamed_on_the_peer(comparison):
    data = comparison.folder / "data"
    write_suite(data, {"reversal": [3]}, seed=1)
    goals = data / "PPLTL" / "generated" / "reversal" / "reversal_teg.json"
    goals.write_text(json.dumps({"n3": "O(held_b1)"}))
    comparison.define(["plan4past"])
    comparison.run("--data", data)
    assert [row["status"] for row in comparison.rows().values()] == ["goal-mismatch"]


def test_an_interrupted_experiment_resumes(comparison, prolog_on_path):
    comparison.define(["native", "exp"], reversal=[3])
    mark = comparison.folder / "started"
    script = f"#!/bin/sh\n[ -e '{mark}' ] && exit 7\ntouch '{mark}'\nsleep 60\n"
    peer = peer_folder(comparison.folder, script)
    process = comparison.start("--exp", peer)
    deadline = time.monotonic() + 60
    while not mark.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert "another comparison" in comparison.run(code=2)
    os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=30)
    assert process.returncode == 130

    comparison.run("--report-only")
    before = comparison.rows()
    assert before["exp", "generated/reversal/n3"]["status"] == "not-run"
    comparison.run("--exp", peer)
    after = comparison.rows()
    assert after["exp", "generated/reversal/n3"]["detail"] == "compile exited with 7"
    assert after["native", "generated/reversal/n3"] == before["native", "generated/reversal/n3"]


def test_systems_are_added_and_repeated_but_never_mixed(comparison):
    comparison.define(["native"], reversal=[3])
    comparison.run()
    assert "astar: 1 of 1 runs to do" in comparison.run("--systems", "astar")
    assert [system for system, _ in comparison.rows()] == ["native", "astar"]
    assert "differs in its seconds" in comparison.run("--time-limit", "7", code=2)
    assert "differs in its seed" in comparison.run("--seed", "7", code=2)

    rebuilt = comparison.folder / "rebuilt"
    rebuilt.write_bytes(comparison.binary.read_bytes() + b"\n")
    rebuilt.chmod(0o755)
    assert "--redo native" in comparison.run("--binary", rebuilt, code=2)
    assert "native: 1 of 1 runs to do" in comparison.run("--binary", rebuilt, "--redo", "ours")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--systems", "lama"], "unknown system 'lama'"),
        (["--tasks", "TB15"], "need --data"),
        (["--time-limit", "0"], "positive number"),
        (["--systems", "exp", "--exp", "nowhere"], "there is no file"),
        (["--report-only"], "holds no experiment"),
    ],
)
def test_mistakes_get_a_message(comparison, options, message):
    comparison.define(["native"], reversal=[3])
    output = comparison.run(*options, code=2)
    assert message in output and "Traceback" not in output
