"""What a release promised holds for good. Each folder here records one release, and is never edited.

In `interface.json`, a name has its positional arguments (`_` if that could not be named, `*` for any number), its
keywords (with `=`), and its fields (with `.`); `?` marks what may be left out.
"""

import inspect
import json
from pathlib import Path

import pytest
import typer.main
from support import run

import symprem
from symprem.api.worksheet import Worksheet
from symprem.cli.app import app
from symprem.cli.samples import samples
from symprem.vocabulary import WORKSHEET_NAMES

HERE = Path(__file__).parent
INTERFACES = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*/interface.json"))]
RUNS = [
    json.loads(line) for path in sorted(HERE.glob("*/outputs.jsonl")) for line in path.read_text("utf-8").splitlines()
]
# The wording and the layout of mathematics may improve, and with them the number of steps.
REWORDED = {"text", "latex", "reason", "explanation", "message", "exact", "proof", "notices", "steps"}


def released(part):
    return [pair for interface in INTERFACES for pair in interface[part].items()]


def test_every_name_takes_the_same_arguments():
    for name, call in released("names"):
        assert name in symprem.__all__
        subject = getattr(symprem, name)
        if call is None:
            continue
        words, signature = call.split(), inspect.signature(subject)
        positional = [word for word in words if "=" not in word and word[0] != "."]
        keywords = [word for word in words if "=" in word]
        signature.bind(*positional, *["one more"] * ("*" in words), **{word.rstrip("=?"): 0 for word in keywords})
        needed = [word for word in positional if word[-1] not in "?*"]
        signature.bind(*needed, **{word[:-1]: 0 for word in keywords if word[-1] == "="})
        for word, argument in zip(positional, signature.parameters.values(), strict=False):
            assert word in "_*" or (argument.name, argument.kind) == (word.rstrip("?"), argument.POSITIONAL_OR_KEYWORD)
        fields = [word[1:] for word in words if word[0] == "."]
        assert not fields or set(fields) <= set(subject.fields), name


def test_a_worksheet_can_still_call_every_name():
    python_only = {"check", "derive", "evaluate", "masses"}
    assert {name for name, call in released("names") if call is not None} - python_only <= set(WORKSHEET_NAMES)


def test_every_command_takes_the_same_flags():
    commands = typer.main.get_command(app).commands
    for name, line in released("commands"):
        options = [p for p in commands[name].params if p.param_type_name == "option"]
        assert {word for word in line.split() if word[0] == "-"} <= {flag for p in options for flag in p.opts}, name
        arguments = [f"<{p.name}>" for p in commands[name].params if p not in options]
        assert arguments == [word for word in line.split() if word[0] == "<"], name


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(HERE.glob("*/worksheets/*.prem")), ids=lambda path: path.stem)
def test_every_sample_worksheet_opens_whole(path):
    text = path.read_text(encoding="utf-8")
    entries = Worksheet(text).entries()
    assert next(entries).record["kind"] == "prose"
    # The book's test computes a sample that is still the same.
    if text not in {sample.read_text(encoding="utf-8") for sample in samples().values()}:
        assert [entry.error for entry in entries if entry.error] == []


def assert_kept(old, new, place, may_differ=False):
    assert type(new) is type(old), place
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key}"
            assert_kept(value, new[key], f"{place}.{key}", may_differ or key in REWORDED)
    elif isinstance(old, list):
        assert may_differ or len(new) == len(old), place
        for j, pair in enumerate(zip(old, new, strict=False)):
            assert_kept(*pair, f"{place}[{j}]", may_differ)
    else:
        assert may_differ or new == old, place


@pytest.mark.parametrize("recorded", RUNS, ids=lambda recorded: recorded["arguments"][0])
def test_json_keeps_its_fields_and_their_values(recorded):
    result = run(*recorded["arguments"], "--format", "json", cwd=HERE.parents[1])
    assert result.returncode == recorded["exit"]
    assert_kept(recorded["output"], json.loads(result.stdout), "")
