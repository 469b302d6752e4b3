import os
import select
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from symprem.api.worksheet import Worksheet
from symprem.cli import supervisor
from symprem.processes.children import can_fork
from symprem.processes.steps import supervision


@pytest.fixture
def scripted(monkeypatch, tmp_path):
    """The output of a job whose steps are words."""
    monkeypatch.syspath_prepend(Path(__file__).parent)
    monkeypatch.setattr(supervisor, "_TURN", 0)

    def output(*words):
        messages = supervisor.supervised("scripted_job:run", {"words": words, "signal": tmp_path / "signal"}, 200)
        return [message.content for message in messages]

    return output


def test_a_step_that_ends_after_its_turn_is_kept(scripted):
    assert scripted("first", "wait", "signal", "last") == ["opening", "first", "wait", "signal", "last"]


def test_a_crash_costs_only_its_step(scripted):
    opening, first, crash, last = scripted("first", "crash", "last")
    assert (opening, first, last) == ("opening", "first", "last") and "abnormally" in crash


def test_a_draft_is_used_only_if_its_part_never_comes(scripted, monkeypatch):
    assert scripted("draft", "last") == ["opening", "last"]
    # No stand-in takes over.
    monkeypatch.setattr(supervisor, "_SHORTEST_TURN", float("inf"))
    assert scripted("draft", "crash")[:2] == ["opening", "rough"]


def given_up(place, entries):
    with supervision(lambda step: None, {place: "too slow"}):
        return [(entry.record.get("line"), entry.error and str(entry.error)) for entry in entries()]


def test_a_stand_in_passes_over_what_is_done():
    entries = Worksheet("1\n[2, 3, 4]\n5").entries
    assert given_up((1, 2, 1, 1), entries) == [
        (None, None),
        (None, None),
        (2, "line 2: too slow"),
        (2, None),
        (3, None),
    ]


def test_only_what_needs_a_slow_assignment_waits_for_it():
    entries = Worksheet("a = 1\nb = a + 1\n2\na = 3\na\nb").entries
    errors = dict(given_up((0, 0), entries))
    assert [line for line, error in errors.items() if error] == [1, 2, 6] and "waits for line 2" in errors[6]


def test_slow_formulas_in_prose_stay_text():
    assert given_up((0, 0), Worksheet("# `E(X)` is slow\n1").entries) == [(1, None), (2, None)]


def test_claims_take_turns_too():
    for sheet in (
        Worksheet("\ncheck 1 = 1\ncheck 2 = 2").claims,
        Worksheet("## Table: t\ncheck 1 = 1\ncheck 2 = 2").entries,
    ):
        errors = dict(given_up((1, 2, 7), sheet))
        assert (errors[2], errors[3]) == ("line 2: too slow", None)


def test_nothing_is_forked_beside_a_thread():
    (thread := threading.Thread(target=(stop := threading.Event()).wait)).start()
    forks = can_fork()
    stop.set()
    thread.join()
    assert not forks


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a call into C must first return")
@pytest.mark.parametrize("fresh", [False, True])
def test_a_child_ends_with_its_killed_parent(fresh):
    start = f"import scripted_job, symprem.processes.children as c; c.Child(scripted_job.hog, {fresh}); input()"
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", start], cwd=Path(__file__).parent, **pipes) as parent:
        child = int(parent.stderr.readline())
        parent.kill()
        # The child holds the other end of this pipe for as long as it lives.
        has_ended = select.select([parent.stderr], [], [], 60)[0]
        if not has_ended:
            os.kill(child, 9)
    assert has_ended
