"""The reference entry of each public name: its signature and its docstring."""

import inspect
from collections.abc import Callable
from difflib import get_close_matches
from textwrap import fill
from typing import NamedTuple

import symprem
from symprem.core.record import Record
from symprem.errors import InputError
from symprem.language.functions import function_names
from symprem.language.synonyms import call_meaning
from symprem.vocabulary import PYTHON_NAMES, TOPICS, WORKSHEET_NAMES

SETUP = """\
>>> from symprem import *
>>> from sympy import Eq, Rational, oo, sqrt, symbols
>>> a, b, d, h, m, p, s, t, u, x, y = symbols("a b d h m p s t u x y", positive=True)
>>> n, w = symbols("n", integer=True, positive=True), symbols("w", real=True)"""
"""What every example takes for granted."""


class Entry(NamedTuple):
    call: str
    text: str
    example: str

    def __str__(self) -> str:
        return "\n\n".join(self) + "\n"


# These are SymPy's own, whose docstrings do not speak of risks.
_BORROWED = {
    "Min": Entry("Min(*values)", "The least of some risks or numbers.", ">>> E(Min(Uniform(0, 4), 2)).doit()\n3/2"),
    "Max": Entry("Max(*values)", "The greatest of some risks or numbers.", ">>> E(Max(Uniform(0, 4), 2)).doit()\n5/2"),
    "And": Entry("And(*events)", "All of the events.", ">>> X = Uniform(0, 4)\n>>> P(And(X > 1, X < 2)).doit()\n1/4"),
    "Or": Entry("Or(*events)", "Any of the events.", ">>> X = Uniform(0, 4)\n>>> P(Or(X < 1, X > 2)).doit()\n3/4"),
    "Not": Entry("Not(event)", "The opposite event.", ">>> P(Not(Uniform(0, 4) < 1)).doit()\n3/4"),
    "Lambda": Entry("Lambda(x, formula)", "A function, such as a utility.", ">>> Lambda(w, w**2)(3)\n9"),
    "exp": Entry("exp(x)", "The exponential function.", ">>> E(exp(-Exponential(rate=3))).doit()\n3/4"),
    "log": Entry("log(x)", "The natural logarithm.", ">>> E(log(Uniform(0, 1))).doit()\n-1"),
}


# Their examples are worksheets.
_IN_WORKSHEETS = {
    "OneOf": Entry(
        "OneOf(*values)", "A value that varies in an exam. Elsewhere it is the first.", "m = OneOf(200, 400)"
    ),
    "Data": Entry(
        'Data(file, column="...")', "A column of a file given with --data.", 'Data("claims.csv", column="loss")'
    ),
    "Integral": Entry("Integral(formula, (x, low, high))", "A definite integral.", "Integral(exp(-x), (x, 0, oo))"),
    "Sum": Entry("Sum(formula, (k, low, high))", "A sum over whole numbers.", "Sum(1/2^k, (k, 1, oo))"),
    "Derivative": Entry("Derivative(formula, x, times=1)", "A derivative.", "Derivative(MGF(Poisson(2), t), t)"),
    "Piecewise": Entry(
        "Piecewise((formula, condition), ..., (formula, True))",
        "A formula in cases.",
        "Piecewise((x, x < 1), (1, True))",
    ),
}


def entry(name: str) -> Entry:
    if found := _BORROWED.get(name) or _IN_WORKSHEETS.get(name):
        return found
    if name not in PYTHON_NAMES:
        names = {known.lower(): known for known in PYTHON_NAMES}
        nearest = [names[near] for near in get_close_matches(name[:60].lower(), names, n=3, cutoff=0.7)]
        nearest = [meant] if name.lower() not in names and (meant := call_meaning(name)) else nearest
        hint = f"did you mean {' or '.join(nearest)}?" if nearest else "'symprem help' lists the names"
        raise InputError(f"there is no entry for '{name[:60]}'; {hint}")
    subject = getattr(symprem, name)
    text, mark, example = inspect.cleandoc(subject.__doc__).partition(">>>")
    notes = [text.strip()]
    is_class = isinstance(subject, type)
    if is_class and issubclass(subject, Record) and isinstance(fields := subject.fields, tuple) and fields:
        notes.append(fill(f"Fields: {', '.join(f'`{field}`' for field in fields)}.", 116))
    if is_class and issubclass(subject, Exception):
        return Entry(f"class {name}({subject.__bases__[0].__name__})", notes[0], mark + example)
    notes += ["In Python only."] * (name not in WORKSHEET_NAMES)
    return Entry(name + _arguments(subject), "\n\n".join(notes), mark + example)


def worksheet_entries() -> dict[str, Entry]:
    """For every function of a worksheet. The elementary ones have no more than their names."""
    described = {*PYTHON_NAMES, *_BORROWED, *_IN_WORKSHEETS}
    return {name: entry(name) if name in described else Entry(f"{name}(...)", "", "") for name in function_names()}


def _arguments(subject: Callable[..., object]) -> str:
    plain = [p.replace(annotation=p.empty) for p in inspect.signature(subject).parameters.values()]
    return str(inspect.Signature(plain))


def index() -> str:
    lists = (
        f"{title}\n{fill(' '.join(names), 100, initial_indent='  ', subsequent_indent='  ')}\n"
        for title, names in TOPICS.items()
    )
    return "\n".join(lists)
