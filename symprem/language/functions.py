"""The functions that a worksheet may call."""

from collections.abc import Callable
from difflib import get_close_matches
from importlib import import_module
from typing import Any, NoReturn

import sympy
from sympy import Basic, Expr, S, Symbol

from symprem.algebra.exact import describe, expression
from symprem.algebra.special.switches import Indicator
from symprem.core.events import event
from symprem.errors import InputError
from symprem.language.limits import check_factorial, checked_power
from symprem.language.synonyms import call_meaning
from symprem.vocabulary import WORKSHEET_NAMES

CONSTANTS = {"e": S.Exp1, "pi": S.Pi, "oo": S.Infinity, "True": True, "False": False}


def _on_numbers(function: Callable[..., Expr], name: str) -> Callable[..., Expr]:
    """SymPy would parse a string argument, so only expressions get through."""
    return lambda *arguments: function(*(expression(value, f"an argument of {name}") for value in arguments))


def _growing(function: Callable[..., Expr]) -> Callable[..., Expr]:
    def call(*arguments: Expr) -> Expr:
        choose = function is sympy.binomial and len(arguments) == 2 and all(value.is_Integer for value in arguments)
        check_factorial(*([min(arguments[1], abs(arguments[0] - arguments[1]))] if choose else arguments))
        return function(*arguments)

    return call


def _variable(value: object, owner: str) -> Symbol:
    if not isinstance(value, Symbol):
        raise InputError(f"{owner} needs a symbol without a value, not {describe(value)}")
    return value


def _over_range(kind: type) -> Callable[..., Expr]:
    def call(body: object, limits: object) -> Expr:
        if not isinstance(limits, tuple | list) or len(limits) != 3:
            raise InputError(f"write {kind.__name__}(formula, (variable, low, high))")
        ends = (expression(end, "a limit") for end in limits[1:])
        return kind(expression(body, "the formula"), (_variable(limits[0], kind.__name__), *ends))

    return call


def _piecewise(*cases: Basic) -> Expr:
    if not cases or not all(isinstance(case, tuple | list) and len(case) == 2 for case in cases):
        raise InputError("write Piecewise((formula, condition), ..., (formula, True))")
    tests = (S.true if condition is True else event(condition, "Piecewise") for _, condition in cases)
    return sympy.Piecewise(*zip((expression(value, "a formula") for value, _ in cases), tests, strict=True))


def _derivative(body: object, x: object, times: object = 1) -> Expr:
    if times not in range(1, 21):
        raise InputError("the order of a derivative must be from 1 to 20")
    return sympy.Derivative(expression(body, "the formula"), (_variable(x, "Derivative"), times))


def _lambert(x: Expr, branch: Expr = S.Zero) -> Expr:
    if branch not in (0, -1):
        raise InputError("LambertW is real only on the branches 0 and -1")
    return sympy.LambertW(x, branch)


def _no_data(*arguments: object, **keywords: object) -> NoReturn:
    """An interpreter that has been given files has a `Data` of its own."""
    raise InputError("Data reads only the files that are given to the command with --data FILE")


def _first(*options: Any) -> Any:
    """`exam` picks among them beforehand."""
    if not options:
        raise InputError("OneOf needs the values to choose from, as in OneOf(200, 400, 500)")
    return options[0]


def _logic(connective: type) -> Callable[..., Basic]:
    return lambda *events: connective(*(event(value, connective.__name__) for value in events))


_NUMERIC: dict[str, Callable[..., Expr]] = {
    **{
        name: getattr(sympy, name)
        for name in "log sin cos tan atan sinh cosh tanh floor ceiling erf besseli besselk".split()
    },
    **{name: _growing(getattr(sympy, name)) for name in ("gamma", "factorial", "binomial")},
    "exp": lambda x: checked_power(S.Exp1, x),
    "sqrt": lambda x: sympy.sqrt(x),
    "ln": sympy.log,
    "abs": sympy.Abs,
    "Abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "Min": sympy.Min,
    "Max": sympy.Max,
    "LambertW": _lambert,
    "Eq": sympy.Eq,
}
_BUILT_IN: dict[str, Callable[..., Any]] = {
    **{name: _on_numbers(function, name) for name, function in _NUMERIC.items()},
    **{connective.__name__: _logic(connective) for connective in (sympy.And, sympy.Or, sympy.Not)},
    "Lambda": lambda x, body: sympy.Lambda(_variable(x, "Lambda"), expression(body, "the body of Lambda")),
    "Indicator": lambda condition: Indicator(event(condition, "Indicator")),
    "Integral": _over_range(sympy.Integral),
    "Sum": _over_range(sympy.Sum),
    "Piecewise": _piecewise,
    "Derivative": _derivative,
    "Data": _no_data,
    "OneOf": _first,
}


def function_names() -> list[str]:
    return sorted({*_BUILT_IN, *WORKSHEET_NAMES})


def is_function(name: str) -> bool:
    return name in _BUILT_IN or name in WORKSHEET_NAMES


def function_named(name: str) -> Callable[..., Any]:
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    if name not in WORKSHEET_NAMES:
        names = {known.lower(): known for known in (*_BUILT_IN, *WORKSHEET_NAMES)}
        nearest = get_close_matches(name.lower(), names, n=1, cutoff=0.6)
        meant = names.get(name.lower()) or call_meaning(name) or (nearest and names[nearest[0]])
        hint = f"did you mean {meant}?" if meant else f"for a product, write {name}*(...)"
        raise InputError(f"unknown function '{name}'; {hint}")
    function = getattr(import_module(WORKSHEET_NAMES[name]), name)
    return _on_numbers(function, name) if isinstance(function, sympy.FunctionClass) else function
