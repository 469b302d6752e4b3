"""A formula sheet: the engine's own results for each law, with symbols for its parameters."""

from collections.abc import Iterator
from importlib import import_module

from sympy import And, Expr, Symbol

from symprem.algebra.digits.evaluators import is_costly
from symprem.api.worksheet import Entry
from symprem.core.domains import REAL, WHOLE
from symprem.core.rules import Chain, Heading, Line, Row, Words
from symprem.core.statements import Distributed
from symprem.errors import InputError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.law import Law
from symprem.pages.derivation import Derivation
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import MGF, PDF, PGF, E, LimitedMean, P, Var
from symprem.render.blocks import Block
from symprem.render.printers import to_latex, to_text
from symprem.vocabulary import core

_LETTERS = {"shape": "alpha", "scale": "theta", "rate": "lambda", "mean": "mu", "sd": "sigma", "minimum": "c"}
_LETTERS |= {"low": "a", "high": "b", "success": "p"}


def parametric_laws() -> dict[str, type[Law]]:
    """The named laws whose parameters are plain numbers."""
    modules = {module: names for module, names in core.EVERYWHERE.items() if module.startswith("symprem.laws")}
    found = {name: getattr(import_module(module), name) for module, names in modules.items() for name in names.split()}
    return {
        name: law
        for name, law in sorted(found.items())
        if isinstance(law, type) and issubclass(law, ContinuousLaw | CountLaw) and all(p.domain for p in law.declared)
    }


def sheet(name: str | None) -> Iterator[Entry]:
    """One entry for the law of this name, or for each law."""
    laws = parametric_laws()
    chosen = [law for known, law in laws.items() if name is None or known.lower() == name.lower()]
    if not chosen:
        raise InputError(f"there is no formula sheet for '{name}'; the laws are {', '.join(laws)}")
    return map(_entry, chosen)


def _entry(law: type[Law]) -> Entry:
    kinds = {REAL: {"real": True}, WHOLE: {"integer": True, "positive": True}}
    symbols = {
        p.name: Symbol(_LETTERS.get(p.name, p.name), **kinds.get(p.domain or REAL, {"positive": True}))
        for p in law.declared
    }
    X = law(**symbols, name="N" if issubclass(law, CountLaw) else "X")
    blocks: list[Block] = [Heading(law.__name__, 2), Line(Distributed(X))]
    records = []
    for quantity in _quantities(X):
        derivation = Derivation(quantity)
        formula, condition = derivation.steps[-1].expression, And(*derivation.conditions)
        if not is_costly(formula):
            blocks.append(
                Chain(quantity, (Row(formula, Words("for {}", condition) if derivation.conditions else None),))
            )
            parts = {"quantity": quantity, "value": formula, "condition": condition}
            records.append({key: {"text": to_text(part), "latex": to_latex(part)} for key, part in parts.items()})
    return Entry(blocks, {"kind": "law", "law": law.__name__, "formulas": records})


def _quantities(X: Law) -> list[Expr]:
    x, d, k, level, z = (Symbol(name, positive=True) for name in "xdkqz")
    if isinstance(X, CountLaw):
        return [PDF(X, Symbol("k", integer=True, nonnegative=True)), E(X), Var(X), PGF(X, z)]
    light = X.mgf(x) is not None
    moments = [] if X.support[0].is_nonnegative is not True else [E(X**k)]
    return [
        PDF(X, x),
        P(x < X),
        VaR(X, level=level),
        E(X),
        Var(X),
        *moments,
        LimitedMean(X, d),
        *[MGF(X, Symbol("t", real=True))] * light,
    ]
