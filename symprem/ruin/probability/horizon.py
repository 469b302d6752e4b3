"""Ruin within a given number of periods."""

from flint import fmpq, fmpq_poly
from sympy import Dummy, Expr, Poly, S, oo

from symprem.algebra.digits.conversions import as_flint, as_sympy
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.switches import Indicator
from symprem.core.calculus import as_function
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Table, Words
from symprem.errors import LimitError, UndecidedError
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import lattice_step
from symprem.probability.quantities import P, mean
from symprem.ruin.probability.atoms import lattice_masses, whole_part
from symprem.ruin.surplus.models import Model

MOST_PERIODS = 1000
MOST_PERIODS_OFF_A_LATTICE = 10
_MOST_ROWS = 12


def ruin_within(model: Model, u: Expr, horizon: Expr) -> Rewrite:
    if not horizon.is_Integer:
        raise UndecidedError("the horizon must be a number")
    if horizon > MOST_PERIODS:
        raise LimitError(f"the horizon may be {MOST_PERIODS:,} periods at most")
    X, premium = model.claims, resolve(model.premium)
    if horizon == 0:
        return Rewrite(S.Zero, Words("no period passes"))
    step = lattice_step(X)
    if step is not None and (u / step).is_number and (premium / step).is_number:
        if (lowest := resolve(Extreme(X, -1))) is not -oo:
            return _on_lattice(X - lowest, step, u, premium - lowest, int(horizon))
    if horizon > MOST_PERIODS_OFF_A_LATTICE:
        raise UndecidedError(f"more than {MOST_PERIODS_OFF_A_LATTICE} periods need numbers and claims on a lattice")
    left, later = fresh("v", model, u, nonnegative=True), S.Zero
    for _ in range(horizon - 1):
        later = as_function(_first_period(X, left + premium, later, left), left, Span(S.Zero, oo, integers=True))
    return Rewrite(_first_period(X, u + premium, later, left), Words("conditioning on the first period's claims"))


def _first_period(X: Expr, funds: Expr, later: Expr, left: Expr) -> Expr:
    """Ruin at once, or later from what is left."""
    return P(funds < X) + mean(later.xreplace({left: funds - X}) * Indicator(funds >= X))


def _on_lattice(X: Expr, step: Expr, u: Expr, premium: Expr, horizon: int) -> Rewrite:
    """Follow the law of the claims so far, dropping after each period the totals that mean ruin."""
    limits = [whole_part((u + k * premium) / step) for k in range(1, horizon + 1)]
    row = lattice_masses(X, step, max(0, *limits))
    # A common factor such as exp(-λ) is kept aside, so that the products run on fractions.
    common = next((mass for mass in row if mass != 0), S.One).as_coeff_Mul()[1]
    if all((mass / common).is_Rational for mass in row):
        claims = fmpq_poly([as_flint(mass / common) for mass in row])
    else:
        claims, common = Poly(row[::-1], Dummy()), S.One
    alive, rows = claims**0, []
    for period, limit in enumerate(limits, 1):
        alive, length = alive * claims, max(limit + 1, 0)
        alive = alive.slice(0, length) if isinstance(alive, Poly) else alive.truncate(length)
        if horizon <= _MOST_ROWS or period == horizon:
            rows.append((S(period), 1 - common**period * _total(alive)))
    table = (Table((Words("periods"), Words("ruin probability")), tuple(rows)),) * (len(rows) > 1)
    return Rewrite(rows[-1][1], Words("recursion over the periods"), table)


def _total(masses: Poly | fmpq_poly) -> Expr:
    total = masses(1)
    return as_sympy(total) if isinstance(total, fmpq) else total
