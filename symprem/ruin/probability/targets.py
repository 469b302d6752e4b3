"""The capital, loading or premium for a target ruin probability.

ψ falls as any of them grows, so `Solve` needs no search for other solutions.
"""

from collections.abc import Callable

from sympy import Expr, Rational, S, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.unevaluated import Root
from symprem.core.calculus import as_function
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Rewrite, Words
from symprem.core.solving import Solve
from symprem.errors import UndecidedError, UndefinedError
from symprem.numerics.series import least_integer
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.quantities import mean
from symprem.ruin.probability.atoms import is_discrete
from symprem.ruin.probability.lattice import LatticeWalk
from symprem.ruin.surplus.models import DiscreteSurplus
from symprem.ruin.surplus.walk import can_fall, has_net_profit


def meet_target(equation: Solve, psi: Expr, target: Expr) -> Rewrite | None:
    """None leaves the equation to the general method, which also finds any closed form."""
    x, (model, u) = equation.parts()[0], psi.args
    if psi.free_symbols != {x} or is_abstract(psi) or not (target := resolve(target)).is_number or x.is_integer:
        return None
    on_lattice = isinstance(model, DiscreteSurplus) and is_discrete(model.claims)
    if u == x and x not in model.free_symbols and can_fall(model) and has_net_profit(model):
        start, unit = S.Zero, abs(resolve(mean(model.claims)))
    elif x in model.args[2:4] and x not in u.free_symbols | model.claims.free_symbols | model.args[1].free_symbols:
        start, unit = (S.Zero, S.Half) if x == model.loading else (resolve(model.outgo), resolve(model.outgo) / 2)
    else:
        return None

    def at(value: Expr) -> Expr:
        return resolve(psi.xreplace({x: value}))

    if on_lattice and u == x and (walk := LatticeWalk.of(model)) and less(S.Zero, target):
        least = least_integer(lambda k: k >= 0 and not less(target, at(k * walk.step))) * walk.step
        raise UndefinedError(f"ψ falls in steps; it is at most the target from the capital {least} on")
    if on_lattice or unit == 0:
        return None
    if not (less(S.Zero, target) and less(target, highest := at(start))):
        if less(S.Zero, target) and equal(target, highest) and u == x:
            return Rewrite(S.Zero, Words("that is the ruin probability without capital"))
        raise UndefinedError(f"the equation has no solution: ψ takes the values from 0 to {decimal(at(start), 6)} only")
    span = Span(start, oo)
    formula = as_function(psi, x, span)
    parts = [] if is_costly(formula) else checked_pieces(formula, x, span)
    if len(parts) == 1:
        with span.containing(x):
            if closed_roots((formula := parts[0][1]) - target, x) is not UNKNOWN:
                return None
    low, high = _bracket(lambda value: less(target, formula.subs(x, value)), start, unit)
    return Rewrite(Root.of(target - formula, x, low, high), Words("no closed form; ψ is decreasing"))


def _bracket(too_risky: Callable[[Expr], bool], start: Expr, unit: Expr) -> tuple[Expr, Expr]:
    """Doubling from a round number keeps clear of the huge capitals at which ψ is slow to evaluate."""
    low, gap = start, Rational(str(decimal(unit, 1)))
    for _ in range(200):
        if not too_risky(start + gap):
            # A little further, in case the solution is this very point.
            return low, start + gap * Rational(9, 8)
        low, gap = start + gap, 2 * gap
    raise UndecidedError("the solution is too large to be found")
