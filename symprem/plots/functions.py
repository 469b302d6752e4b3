"""Curves: quantities against a symbol, functions, losses, distortions, and a surplus model's ruin probability."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from sympy import Basic, Dummy, Expr, Function, Lambda, Symbol, Tuple

from symprem.algebra.exact import describe
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.credibility.bayesian.losses import Entropy, Loss
from symprem.errors import InputError, SympremError
from symprem.plots.curves import as_function, number, traced, whole_points
from symprem.premiums.distortion import Distortion
from symprem.probability.quantities import E
from symprem.render.figures.chart import Label, Panel, Series
from symprem.render.naming import with_names
from symprem.ruin.bounds.exponential import CramerBounds, LundbergBound
from symprem.ruin.probability.quantity import RuinProbability
from symprem.ruin.surplus.adjustment import AdjustmentCoefficient
from symprem.ruin.surplus.models import DiscreteSurplus, Model


class Range(NamedTuple):
    symbol: Symbol | None
    low: Fraction
    high: Fraction


class _Curves(NamedTuple):
    """Formulas in one symbol, their names, and the labels of the axes."""

    x: Symbol
    formulas: list[Expr]
    names: list[Label]
    across: Label
    up: Label
    usual: tuple[Fraction, Fraction] | None = None
    guide: tuple[Series, ...] = ()


def listed(labels: list[Label]) -> Words:
    return Words.join(", ", [label if isinstance(label, Words) else Words("{}", label) for label in labels])


def panel(items: list[Basic], over: Range | None, labels: list[Words] | None, logarithmic: bool) -> tuple[Panel, Words]:
    curves = _curves(items, over)
    if over is None and curves.usual is None:
        raise InputError("Plot: give the range, as in Plot(formula, (x, 0, 10))")
    low, high = over[1:] if over else curves.usual  # type: ignore[misc]
    if low < 0 and curves.x.is_nonnegative:
        raise InputError(f"Plot: {curves.x.name} is a positive symbol; declare it real for a range below 0")
    if logarithmic and low <= 0:
        raise InputError("Plot: a logarithmic axis needs a range above 0")
    names = [*labels, *curves.names[len(labels) :]] if labels else curves.names
    series = []
    for j, (formula, name) in enumerate(zip(curves.formulas, names, strict=True)):
        if others := formula.free_symbols - {curves.x}:
            raise InputError(f"Plot: give {', '.join(sorted(map(str, others)))} a value")
        (f, slow), label = as_function(formula, curves.x), name if len(names) > 1 or labels or curves.guide else None
        series.append(
            whole_points(f, low, high, label, j)
            if curves.x.is_integer
            else traced(f, low, high, slow, label, j, logarithmic)
        )
    description = Words.join(" against ", [listed(names), listed([curves.across])])
    return Panel(curves.across, curves.up, (*curves.guide, *series), whole=bool(curves.x.is_integer)), description


def _curves(items: list[Basic], over: Range | None) -> _Curves:
    if len(items) == 1 and isinstance(items[0], Model):
        return _ruin(items[0], over)
    if all(isinstance(item, Loss) for item in items):
        return _losses(items)
    if all(isinstance(item, Distortion) for item in items):
        s, diagonal = Symbol("s", positive=True), Series("guide", [(0, 0), (1, 1)], colour=-1)
        formulas = [item.distortion()(s) for item in items]
        return _Curves(s, formulas, list(formulas), s, Function("g")(s), (Fraction(0), Fraction(1)), (diagonal,))
    functions = [item for item in items if isinstance(item, Lambda) and len(item.variables) == 1]
    if odd := [item for item in items if item not in functions and (not isinstance(item, Expr) or risks_in(item))]:
        raise InputError(f"Plot cannot draw {describe(odd[0])} here; plot risks, losses and quantities separately")
    free = sorted(Tuple(*items).free_symbols, key=str)
    x = over.symbol if over and over.symbol else Dummy(functions[0].variables[0].name, real=True) if functions else None
    if x is None and len(free) != 1:
        raise InputError("Plot: say which symbol varies, as in Plot(formula, (x, 0, 10))")
    x = x or free[0]
    formulas = [item(x) if item in functions else item for item in items]
    names = list(with_names(Tuple(*formulas)))
    up = names[0] if len(set(map(str, names))) == 1 else Words("")
    if len(set(map(str, names))) < len(names):
        # Premiums of one risk all print as H[X], so their principles name them.
        names = [
            f.args[0] if isinstance(f, Quantity) and callable(f.args[0]) else n
            for f, n in zip(formulas, names, strict=True)
        ]
    return _Curves(x, formulas, names, x, up)


def _losses(losses: list[Basic]) -> _Curves:
    """Against the error of the estimate d of θ; relative losses against its ratio."""
    theta, d, t = Symbol("theta"), Symbol("d"), Dummy("t", real=True)
    relative = any(isinstance(loss, Entropy) for loss in losses)
    formulas = [loss(1, t) if relative else loss(0, t) for loss in losses]
    usual = (Fraction(1, 10), Fraction(4)) if relative else (Fraction(-2), Fraction(2))
    return _Curves(t, formulas, list(losses), d / theta if relative else d - theta, Function("L")(theta, d), usual)


def _ruin(model: Model, over: Range | None) -> _Curves:
    """The ruin probability, with those of its bounds that exist."""
    if model.free_symbols:
        raise InputError(f"Plot: give {', '.join(sorted(map(str, model.free_symbols)))} a value")
    whole = {"integer": True} if isinstance(model, DiscreteSurplus) else {}
    u = Symbol(over.symbol.name if over and over.symbol else "u", nonnegative=True, **whole)
    formulas, reach = [RuinProbability(model, u)], 10 * number(value_of(E(model.claims)))
    with suppress(SympremError):
        if (coefficient := number(value_of(AdjustmentCoefficient(model)))) > 0:
            reach = 4 / coefficient
            formulas.append(LundbergBound(model, u))
            bounds = CramerBounds(model, u)
            # For exponential claims both bounds are the probability itself.
            if number(value_of(bounds.upper.subs(u, 0) - bounds.lower.subs(u, 0))) > 1e-9:
                formulas += [bounds.upper, bounds.lower]
    usual = (Fraction(0), Fraction(f"{reach:.2g}")) if reach > 0 else None
    return _Curves(u, formulas, list(formulas), u, Words("probability of ruin"), usual)
