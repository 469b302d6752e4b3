"""A principle's formula, written in the few kinds of quantity that proofs and searches know."""

from collections.abc import Callable, Iterator

from sympy import Add, Basic, Dummy, Eq, Expr, Lambda, Max, Mul, Pow, S, Symbol, Tuple, exp, log, oo, sqrt

from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, signs
from symprem.algebra.exact import free_name
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity, atoms_of
from symprem.core.risk import RandomVariable, Tag, fix, risks_in
from symprem.core.solving import Solution
from symprem.laws.abstract import AnyLoss
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.principle import Premium
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import CGF, SD, Conditional, E, Expectation, Var
from symprem.probability.risk_measures import CTE, TCE, StopLossAtVaR, TVaR

X, Y = (AnyLoss(Tag(serial, name, ("mean", "variance")), (), ()) for serial, name in enumerate("XY"))
x = Dummy("x", nonnegative=True, dummy_index=700)
h = Dummy("H", nonnegative=True, dummy_index=701)
s = Dummy("s", nonnegative=True, dummy_index=702)

LOCATIONS = (VaR, TVaR, CTE, TCE, Extreme, DistortedMean)
"""Quantities that lie between the extreme outcomes and follow a shift or a change of scale."""


def mean(g: Expr) -> Expr:
    return E.build(g, S.true) if risks_in(g) else g


MEAN = mean(X)


class Indifference(Quantity):
    """The H at which two functions of H and a risk have equal means. Its arguments are the risk and these two."""

    latex_form, text_form = r"\left\{{{0} : {1}\right\}}", "{{{0}: {1}}}"

    def shown(self) -> tuple[Basic, ...]:
        return h, Eq(*map(mean, self.args[1](h, self.args[0])), evaluate=False)

    @property
    def gap(self) -> Expr:
        left, right = self.args[1](h, x)
        return left - right


def has_fixed_settings(formula: Basic) -> bool:
    """Whether no level, distortion, weight or exponent depends on the risk, as the theorems about them assume."""
    settings = [part for atom in formula.atoms(*LOCATIONS, MeanUnder) for part in atom.args[1:]]
    exponents = [node.exp for node in formula.atoms(Pow) if node.base.has(RandomVariable)]
    return not Tuple(*settings, *exponents).has(RandomVariable)


def is_mean(atom: Basic) -> bool:
    return isinstance(atom, E) and atom.given is S.true


def masked(expr: Expr) -> tuple[Expr, dict[Symbol, Expr]]:
    """The expression with x for X and a symbol of the right sign for each quantity; and what the symbols stand for."""
    symbols = {atom: Dummy(real=True, **_sign_of(atom)) for atom in atoms_of(expr)}
    return expr.xreplace(symbols).xreplace({X: x}), {symbol: atom for atom, symbol in symbols.items()}


def _sign_of(atom: Quantity) -> dict[str, bool]:
    if is_mean(atom) or isinstance(atom, VaR | TVaR | CTE | TCE | Extreme | MeanUnder):
        possible = signs(masked(atom.args[0])[0])
        return (
            {"positive" if possible == POSITIVE and is_mean(atom) else "nonnegative": True}
            if -1 not in possible
            else {}
        )
    return {"nonnegative": True} if isinstance(atom, Var) else {}


def linear_terms(expr: Expr) -> dict[Expr, Expr]:
    """{part that depends on risks, or 1: its constant coefficient}."""
    terms: dict[Expr, Expr] = {}
    for term in Add.make_args(expr):
        part = Mul(*(factor for factor in Mul.make_args(term) if factor.has(RandomVariable)))
        coefficient = Mul(*(factor for factor in Mul.make_args(term) if not factor.has(RandomVariable)))
        for inner, weight in linear_terms(part).items() if part.is_Add else [(part, S.One)]:
            terms[inner] = terms.get(inner, S.Zero) + coefficient * weight
    return {part: weight for part, weight in terms.items() if weight != 0}


def letter(name: str, formula: Basic) -> Symbol:
    """A positive constant for a statement about the formula."""
    return Symbol(free_name(name, formula), positive=True)


def normal(expr: Basic) -> Basic:
    """The same value in terms of plain means, variances and locations, as far as that goes."""
    if not expr.has(Quantity) or isinstance(expr, RandomVariable | Indifference):
        return expr
    if isinstance(expr, Premium):
        return normal(expr.args[0].formula(expr.args[1]))
    if isinstance(expr, Solution):
        return _equation(expr)
    expr = expr.func(*map(normal, expr.args))
    given = expr.given if isinstance(expr, Conditional) else S.true
    if isinstance(expr, SD):
        return sqrt(Var.build(*expr.args))
    if isinstance(expr, CGF):
        return log(mean(exp(Mul(*expr.args))))
    if isinstance(expr, StopLossAtVaR):
        return mean(Max(expr.args[0] - VaR.build(*expr.args), 0))
    if isinstance(expr, E) and given.is_Relational and given.rel_op not in ("==", "!="):
        if isinstance(given.lts, VaR) and given.gts == given.lts.args[0] == expr.args[0]:
            return (TCE if "=" in given.rel_op else CTE).build(*given.lts.args)
    if isinstance(expr, Expectation) and not isinstance(given, Tuple):
        return mean(expr.integrand * Indicator(given)) / mean(Indicator(given))
    return expr


def _equation(node: Solution) -> Expr:
    unknown, sides, span = node.parts()
    sides = normal(sides)
    terms = [linear_terms(side) for side in sides]
    parts = [part for side in terms for part in side if part != 1]
    if not all(is_mean(part) and risks_in(part.args[0]) == (X,) and not part.args[0].has(Quantity) for part in parts):
        return node
    if span != Span(S.Zero, oo) or unknown.is_integer:
        return node
    plain = (Add(*(c * (fix(part.args[0], {X: x}) if part != 1 else 1) for part, c in side.items())) for side in terms)
    return Indifference.build(X, Lambda((h, x), Tuple(*plain).xreplace({unknown: h})))


def closed_form(formula: Expr) -> Expr:
    """The formula with its equations solved, where they can be."""
    return _replaced(formula, _explicit)


def variants(formula: Expr) -> Iterator[tuple[Expr, str]]:
    """The formula and other ways to write it, each with its reason; the most promising first."""
    solved = closed_form(formula)
    yield solved, "in closed form" * (solved != formula)
    if (central := _replaced(solved, _central)) != solved:
        yield _collected(central), "by the definitions"
    if solved.has(Var(X)):
        yield _collected(solved.xreplace({Var(X): mean(X**2) - MEAN**2})), "variance from moments"


def _replaced(expr: Basic, change: Callable[[Basic], Basic]) -> Basic:
    if not expr.has(Quantity):
        return expr
    expr = expr.func(*(_replaced(part, change) for part in expr.args))
    return (change(expr) if isinstance(expr, Quantity) else None) or expr


def _collected(formula: Expr) -> Expr:
    plain, symbols = masked(formula)
    expanded = multiplied_out(plain.replace(lambda node: node.is_Add, multiplied_out))
    return Add(*(weight * part for part, weight in linear_terms(expanded.xreplace(symbols)).items()))


def _explicit(atom: Quantity) -> Expr | None:
    if isinstance(atom, DistortedMean) and tidy(atom.args[1](s) - s) == 0:
        return mean(atom.args[0])
    if not isinstance(atom, Indifference):
        return None
    # If γ''/γ' does not involve H, then γ = A(H) v(x) + B(H); and γ(H, H) = 0 makes the equation v(H) = E[v(X)].
    t, premium = Dummy(positive=True), Dummy(positive=True)
    gap = atom.gap.xreplace({x: t, h: premium})
    smooth = all(isinstance(node, Add | Mul | Pow | exp | log) for node in gap.atoms(Basic) if node.args)
    if not smooth or signs(gap.diff(t)) not in (POSITIVE, NEGATIVE):
        return None
    if multiplied_out(gap.xreplace({t: premium})).expand().powsimp() != 0:
        return None
    rate = tidy((gap.diff(t, 2) / gap.diff(t)).powsimp())
    if rate == 0:
        return MEAN
    if not rate.has(t, premium) and 0 not in signs(rate):
        return log(mean(exp(rate * X))) / rate
    power = tidy(rate * t + 1)
    return mean(X**power) ** (1 / power) if not power.has(t, premium) and signs(power) == POSITIVE else None


def _central(atom: Quantity) -> Expr | None:
    """A quadratic's mean by the variance, and a stop-loss premium at a quantile by TVaR."""
    if not is_mean(atom):
        return None
    g, symbols = masked(atom.args[0])
    if g.is_polynomial(x) and g.diff(x, 3) == 0 and g != x and not risks_in(g):
        return g.xreplace({x: MEAN}).xreplace(symbols) + g.diff(x, 2).xreplace(symbols) * Var(X) / 2
    for symbol, inner in symbols.items():
        if isinstance(inner, VaR) and inner.args[0] == X and g == Max(x - symbol, 0):
            return (1 - inner.args[1]) * (TVaR.build(*inner.args) - inner)
    return None
