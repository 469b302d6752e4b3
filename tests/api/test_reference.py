"""Every public name has a real signature, a short help, and an example that runs."""

import doctest
import inspect
import pydoc
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from support import run

import symprem
from symprem.api.reference import SETUP, entry

ROOT = Path(__file__).parents[2]
OWN = [name for name in symprem.__all__ if getattr(symprem, name).__module__.startswith("symprem")]


@pytest.mark.parametrize("name", symprem.__all__)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, text, example = entry(name)
    assert text.endswith(".") and name in example
    test = doctest.DocTestParser().get_doctest(f"{SETUP}\n{example}\n", {}, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


def test_no_signature_hides_its_arguments():
    calls = [entry(name).call for name in OWN]
    variadic = {call.partition("(")[0] for call in calls if "**" in call or "*args" in call or "*misplaced" in call}
    assert variadic == {"Pareto"}
    assert entry("Exponential").call == "Exponential(*, rate=None, mean=None, name=None)"
    assert entry("Gamma").call.startswith("Gamma(*, shape=None, rate=None, scale=None, mean=None, variance=None")


def test_the_defaults_of_a_signature_may_be_passed():
    bound = inspect.signature(symprem.Gamma).bind(shape=2, scale=3)
    bound.apply_defaults()
    assert symprem.E(symprem.Gamma(**bound.arguments)).doit() == 6


def test_help_fits_a_few_screens():
    lengths = {name: pydoc.render_doc(getattr(symprem, name)).count("\n") for name in OWN}
    assert {name: lines for name, lines in lengths.items() if lines > 150} == {}


def test_the_generated_files_are_current():
    for path, content in runpy.run_path(ROOT / "tools/generate.py")["FILES"].items():
        assert path.read_text(encoding="utf-8") == content(), "run: python tools/generate.py"


def test_importing_the_package_loads_no_sympy():
    code = "import sys, symprem; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.slow
def test_mypy_sees_the_names_and_their_keywords(tmp_path):
    lines = [
        f"from symprem import {', '.join(symprem.__all__)}",
        "TVaR(Gamma(shape=2, scale=0.5, name='X'), level=0.9).doit()",
        "VariancePrinciple(0.1)(Discrete({1: 0.5, 2: 0.5}))",
        "Gamma(shape=2, scal=3)",
        "VaR(Poisson(2), 0.95)",
        "from symprem import Gama",
    ]
    (tmp_path / "user.py").write_text("\n".join(lines), encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--cache-dir", tmp_path, tmp_path / "user.py"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8").stdout
    assert {line.split(":")[1] for line in output.splitlines() if ": error:" in line} == {"4", "5", "6"}, output


def test_the_help_command():
    assert "VaR + E[(X - VaR)+]/(1 - level)" in run("help", "TVaR").stdout
    assert set(symprem.__all__) <= set(run("help").stdout.split())
    result = run("help", "tvar")
    assert result.returncode == 2 and "did you mean TVaR" in result.stderr
