"""Checks that the tests of every topic share."""

import shutil
import subprocess
import sys

import pytest
import sympy

from symprem import derive, evaluate
from symprem.algebra.digits.decimals import decimal
from symprem.cli.jobs.worksheets import written
from symprem.core.rewriting import value_of
from symprem.render.pages import page


def at(expr, **point):
    """The expression with values for its symbols, which are matched by name."""
    values = {symbol: sympy.Rational(str(point[symbol.name])) for symbol in expr.free_symbols if symbol.name in point}
    return expr.subs(values)


def value(text, **point):
    """A worksheet's result as a float; the symbols get their values after the symbolic work."""
    return number(evaluate(text), **point)


def number(expr, **point):
    result = at(expr, **point)
    return float(result if result.is_infinite else decimal(result, 20))


def agree(a, b, digits=25):
    a, b = (sympy.sympify(side) for side in (a, b))
    if a.is_infinite or b.is_infinite:
        return a == b
    a, b = decimal(a, digits + 5), decimal(b, digits + 5)
    return abs(a - b) <= sympy.Rational(1, 10**digits) * max(abs(a), abs(b))


def assert_steps_agree(text, **point):
    """Every line of the derivation has the value of the one before, at a point where its conditions hold."""
    derivation = derive(text)
    assert derivation.steps
    assert all(at(condition, **point) for condition in derivation.conditions)
    before = value_of(at(derivation.quantity, **point))
    for step in derivation.steps:
        after = value_of(at(step.expression, **point))
        assert step.reason
        assert agree(before, after, 18), f"{step.reason}: {step.expression}"
        before = after
    assert agree(before, at(derivation.value, **point), 18)


def run(*arguments, **options):
    """The command line, as a user runs it."""
    command = [sys.executable, "-m", "symprem", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


def document(entries, form):
    """A worksheet's entries as the whole page that the command line writes."""
    return page(form, [message.content for message in written(entries, form) if message.kind == "part"])


def compile_latex(source, folder, engine="pdflatex"):
    """Compile a whole document, and fail on an error or on a line that runs off the page."""
    if not shutil.which(engine):
        pytest.skip(f"{engine} is not installed, so LaTeX output is not compiled")
    (folder / "page.tex").write_text(source, encoding="utf-8")
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", timeout=300)
    assert result.returncode == 0, result.stdout[-2000:]
    assert "Overfull \\hbox" not in result.stdout, result.stdout[-2000:]
    return folder / "page.pdf"
