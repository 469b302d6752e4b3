"""`evaluate` and `derive`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sympy import Basic, Dict, S, Tuple
from sympy.core.symbol import Str

from symprem.algebra.exact import Value, describe, exact
from symprem.axioms.posing import as_claim
from symprem.core.record import Record
from symprem.core.rewriting import value_of
from symprem.errors import InputError, SympremError
from symprem.language.interpreter import Interpreter, Posed
from symprem.language.phrasing import Phraser
from symprem.language.syntax import Statement, located, parse
from symprem.pages.derivation import Derivation
from symprem.pages.phrasing import Phrasing


def _statements(text: str) -> list[Statement]:
    if not isinstance(text, str):
        raise InputError(f"a worksheet must be text, not {describe(text)}")
    statements = [part for part in parse(text) if isinstance(part, Statement)]
    if not statements or statements[-1].tree.data == "declare":
        raise InputError("the worksheet does not end in anything to evaluate")
    return statements


def interpreter_for(statements: list[Statement], data: Sequence[Path] = ()) -> Interpreter:
    """One whose `Data` reads these files, and no others."""
    if not data:
        return Interpreter(statements)
    from symprem.api.tables.given import GivenFiles

    return Interpreter(statements, {"Data": GivenFiles(data)})


def last_statement(text: str, data: Sequence[Path] = ()) -> tuple[Any, Interpreter, int]:
    """Run a worksheet without computing anything: its last value, its names, and that value's line."""
    interpreter = interpreter_for(statements := _statements(text), data)
    return [interpreter.run(statement) for statement in statements][-1], interpreter, statements[-1].line


def last_phrased(text: str) -> tuple[Any, Phrasing, Interpreter, int]:
    """The same, with how the last value was put."""
    phraser = Phraser(Interpreter(statements := _statements(text)))
    value, phrasing = [phraser.run(statement) for statement in statements][-1]
    return value, phrasing, phraser.interpreter, statements[-1].line


def computed(value: Any) -> Basic:
    """The value of anything that a statement can give."""
    if isinstance(value, Posed):
        from symprem.checking.claims import succeeds

        return S(succeeds(value))
    if isinstance(value, Record):
        return Dict({Str(field): computed(entry) for field, entry in value.results().items()})
    if isinstance(value, list | tuple | Tuple):
        return Tuple(*map(computed, value))
    if isinstance(value, dict):
        return Dict({computed(key) if isinstance(key, str) else key: computed(entry) for key, entry in value.items()})
    if isinstance(value, str | bool):
        return Str(value) if isinstance(value, str) else S(value)
    return value_of(as_claim(exact(value)))


def evaluate(text: str, *, timeout: float | None = None) -> Basic:
    """The value of a worksheet's last statement, as a SymPy object. That of a claim is whether it succeeds.

    With a `timeout`, the work runs in another process, and stops with an `UndecidedError` after so many seconds.

    >>> evaluate("X = Exponential(mean=m); E(X^2)")
    2*m**2
    """
    if timeout is not None:
        from symprem.processes.timing import within

        return within(timeout, evaluate, text)
    value, _, line = last_statement(text)
    try:
        return computed(value)
    except SympremError as error:
        raise located(error, line) from error.__cause__


def derive(
    quantity: Value | str, *, detail: bool = False, brief: bool = False, timeout: float | None = None
) -> Derivation:
    """The derivation of a quantity, or of a worksheet's last statement.

    With `detail`, its page also derives the standard results that it quotes; if `brief`, it only states the parts.
    A `timeout` is as for `evaluate`, and covers the page too.

    >>> derive(SD(Poisson(9))).steps[0].reason
    'standard deviation'
    """
    if timeout is not None:
        from symprem.processes.timing import within

        return within(timeout, _with_page, quantity, detail, brief)
    phrasing = None
    if isinstance(quantity, str):
        quantity, phrasing, *_ = last_phrased(quantity)
        quantity = quantity.quantity if isinstance(quantity, Posed) else quantity
    if isinstance(quantity, Record):
        raise InputError(f"derive one field of {type(quantity).__name__}: {', '.join(quantity.fields)}")
    return Derivation(exact(quantity, "the argument of derive"), detail, brief=brief, phrasing=phrasing)


def _with_page(quantity: Value | str, detail: bool, brief: bool) -> Derivation:
    derivation = derive(quantity, detail=detail, brief=brief)
    # A derivation keeps its steps and its page once they have been asked for.
    with suppress(SympremError):
        _ = derivation.steps, str(derivation)
    return derivation
