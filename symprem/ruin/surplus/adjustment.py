"""The adjustment coefficient: the positive root of Lundberg's equation."""

from collections.abc import Iterator
from itertools import permutations
from typing import Self

from sympy import Add, Basic, Dummy, Eq, Expr, Lambda, LambertW, Mul, Poly, S, Symbol, Tuple, exp, log, oo, sqrt
from sympy.core.symbol import Str

from symprem.algebra.cases.exploring import equal, less, ordered, sign
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, is_positive, signs
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.digits.evaluators import evaluator, is_costly
from symprem.algebra.equations.roots import closed_roots, roots
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.laplace.residues import as_fraction
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.core.solving import Solve
from symprem.errors import LimitError, UndefinedError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.outcomes import bounds
from symprem.probability.sums.convergence import is_proved_finite
from symprem.ruin.surplus.models import CramerLundberg, Model, mgf, read_model
from symprem.ruin.surplus.prepared_steps import Staged
from symprem.ruin.surplus.tails import explicit, mgf_end
from symprem.ruin.surplus.walk import OfModel, can_fall, require_net_profit, setting

_NAME = "the adjustment coefficient"


class AdjustmentCoefficient(OfModel):
    """The rate R in Lundberg's bound exp(-R·u).

    The positive root of E[exp(R·(claim - premium·wait))] = 1.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> AdjustmentCoefficient(model).doit()
    1/5
    """

    is_extended_positive = True
    latex_form = text_form = "R"

    def __new__(cls, model: Model) -> Self:
        return cls.build(read_model(model, "AdjustmentCoefficient"))


class PositiveRoot(Staged):
    """The root of an equation, which is given as Lambda(r, (left, right))."""

    own_arguments = 1
    is_extended_positive = True
    latex_form, text_form = r"\left\{{{0} > 0 : {1}\right\}}", "{{{0} > 0: {1}}}"

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].variables[0], Eq(*self.args[0].expr, evaluate=False)


def _stages(model: Model, r: Symbol) -> tuple[list[tuple[Tuple, str]], Expr | None, str]:
    """The forms of the equation, each with its reason; the root, if the laws are given; and how it was found."""
    require_net_profit(model, _NAME)
    forms = [(Tuple(*model.lundberg_equation(r)), "Lundberg's equation")]
    if is_abstract(model):
        return forms, None, ""
    left, right, end = explicit_equation(model, r)
    if left is None:
        return forms, end, "the two sides meet where the MGF ends"
    root, reduced, how = _solved(left, right, r, end)
    if not is_costly(left) and not (isinstance(root, Root) and reduced is None):
        forms.append((Tuple(left, right), "the moment generating function"))
    if reduced is not None and not isinstance(root, Root):
        forms.append((Tuple(reduced, 0), "removing the root at 0"))
    return forms, root, how


@rule(AdjustmentCoefficient, "", Stage.DEFINITION)
def lundberg_equation(quantity: AdjustmentCoefficient) -> Rewrite:
    r = fresh("r", quantity, positive=True)
    forms, value, how = _stages(quantity.model, r)
    for sides, reason in reversed(forms):
        value, how = PositiveRoot.build(Lambda(r, sides), *(() if value is None else (value, Str(how)))), reason
    return Rewrite(value, Words(how), setting(quantity.model))


class Coefficient(OfModel):
    """The adjustment coefficient inside a larger formula, where its equation goes to the side working."""

    is_extended_positive = True
    latex_form = text_form = "R"


@rule(Coefficient, "the adjustment coefficient", Stage.LAW)
def coefficient(quantity: Coefficient) -> Rewrite | None:
    R = fresh("R", quantity, positive=True)
    forms, value, _ = _stages(quantity.model, R)
    lines = tuple(Line(Eq(*sides, evaluate=False), Words(reason)) for sides, reason in forms)
    return None if value is None else Rewrite(value, working=lines)


def explicit_equation(model: Model, r: Symbol) -> tuple[Expr | None, Expr, Expr]:
    """The two sides, and the end of their domain. The left side is None if the root is that very end."""
    if not can_fall(model):
        raise UndefinedError(f"{_NAME} does not exist: the claims never exceed the premium, so ruin is impossible")
    left, right = model.lundberg_equation(r)
    if (end := mgf_end(model.claims)) == 0:
        raise UndefinedError(f"{_NAME} does not exist: the claims have a heavy tail, with an infinite MGF for r > 0")
    formula, right = explicit(left, r), resolve(right)
    if end is not oo and is_proved_finite(resolve(mgf(model.claims, end))):
        if (last := resolve(left.xreplace({r: end}))) is not oo and not less(right.xreplace({r: end}), last):
            if less(last, right.xreplace({r: end})):
                raise UndefinedError(
                    f"{_NAME} does not exist: the moment generating function ends at {end}, before the root"
                )
            return None, right, end
    return tidy(formula) if isinstance(model, CramerLundberg) else formula, right, end


def _solved(left: Expr, right: Expr, r: Symbol, end: Expr) -> tuple[Expr, Expr | None, str]:
    """The root, the equation that is left without the root at 0, and how it was solved."""
    gaps = [] if is_costly(left) else list(_forms(left, right, r))
    for gap in gaps:
        if (polynomial := _deflated(gap, r)) is not None:
            root = _polynomial_root(polynomial, r, end)
            return root, polynomial.as_expr(), "no closed form" if isinstance(root, Root) else "solving"
    for gap in gaps:
        if (root := _by_lambert(gap, r)) is not None:
            return root, None, "Lambert's function, on the branch that avoids the root at 0"
    for gap in gaps[:1]:
        if (root := _by_substitution(gap, r, end)) is not None:
            return root, None, "solving, and leaving out the root at 0"
    root = Root.of(left - right, r, S.Zero, end)
    if root.is_number:
        enclose(root, 8)
    return root, None, "no closed form"


def _forms(left: Expr, right: Expr, r: Symbol) -> Iterator[Expr]:
    """Expressions that vanish where the two sides are equal."""
    yield left - right
    factors = [factor.as_base_exp() for factor in Mul.make_args(left / right)]
    exponent = Add(*(power * log(base) for base, power in factors if r not in base.free_symbols))
    powers = [(base, power) for base, power in factors if r in base.free_symbols]
    if not powers:
        yield exponent
    elif len(powers) == 1 and r not in (power := powers[0][1]).free_symbols:
        # Both sides are 1 at r = 0, which fixes the constants.
        base = powers[0][0] / powers[0][0].xreplace({r: S.Zero})
        rest = exp((exponent.xreplace({r: S.Zero}) - exponent) / power)
        if base.is_rational_function(r):
            yield from (base - rest, tidy(1 / base) - 1 / rest)
    if (
        right.is_polynomial(r)
        and is_positive(right)
        and left.as_independent(r)[1].as_base_exp()[1] in (S.Half, -S.Half)
    ):
        yield left**2 - right**2


def _deflated(gap: Expr, r: Symbol) -> Poly | None:
    try:
        fraction = as_fraction(gap, r)
    except LimitError:
        return None
    if fraction is None:
        return None
    polynomial = fraction[0].terms_gcd()[1].clear_denoms(convert=True)[1].primitive()[1]
    return -polynomial if polynomial.LC().could_extract_minus_sign() else polynomial


def _polynomial_root(polynomial: Poly, r: Symbol, end: Expr) -> Expr:
    """Theory puts one simple root between 0 and the end, so it is the smallest positive one."""
    with Span(S.Zero, end).containing(r):
        factors = [f for f, _ in polynomial.factor_list()[1] if signs(f.as_expr()) not in (POSITIVE, NEGATIVE)]
    if len(factors) == 1 and (f := factors[0]).degree() == 1:
        return tidy(-f.TC() / f.LC())
    if len(factors) == 1 and f.degree() == 2:
        a, b, c = f.all_coeffs()
        if equal(a, S.Zero):
            return tidy(-c / b)
        # If the roots have a negative sum, only the larger one can be positive.
        side = sign(a) if is_positive(a * b) else -sign(c)
        return tidy((-b + side * tidy(sqrt(multiplied_out(b**2 - 4 * a * c)))) / (2 * a))
    if polynomial.domain.is_ZZ:
        return ordered(root for f in factors for root in roots(f.as_expr(), r, S.Zero, oo)[:1])[0]
    if all(f.degree() <= 2 for f in factors):
        return next(root for f in factors for root in roots(f.as_expr(), r, S.Zero, end))
    return Root.of(-sign(polynomial.TC()) * polynomial.as_expr(), r, S.Zero, end)


def _by_lambert(gap: Expr, r: Symbol) -> Expr | None:
    """a·exp(b·r) + c·r - a = 0. One branch of W gives back the root at 0, so the other one is wanted."""
    y = Dummy(positive=True)
    growing = {node for node in gap.atoms(exp) if r in node.free_symbols}
    if len(growing) != 1 or r in (b := next(iter(growing)).args[0].diff(r)).free_symbols:
        return None
    plain = gap.xreplace({node: node.xreplace({r: S.Zero}) * y for node in growing})
    if not plain.is_polynomial(r, y) or (polynomial := Poly(plain, r, y)).total_degree() != 1:
        return None
    a, c = polynomial.nth(0, 1), polynomial.nth(1, 0)
    if c == 0:
        return None
    t = tidy(a * b / c)
    return (t - LambertW(t * exp(t), -1 if less(S.Zero, b) else 0)) / b


def _by_substitution(gap: Expr, r: Symbol, end: Expr) -> Expr | None:
    """On a lattice the equation is algebraic in exp(r)."""
    x, growing = Dummy("r", real=True), gap.atoms(exp)
    if len(growing) > 12 or r in gap.xreplace({node: Dummy() for node in growing}).free_symbols:
        return None
    if (found := closed_roots(gap.xreplace({r: x}), x)) is UNKNOWN:
        return None
    found = [root for root in map(tidy, found) if root != 0]
    if all(root.is_number for root in found):
        with precision(512):
            found = [root for root in found if 0 < evaluator(root)({}) < evaluator(end)({})] if end.is_number else []
    elif len(found) > 1:
        found = [root for root in found if less(S.Zero, root) and less(root, end)]
    return found[0] if len(found) == 1 else None


def given_coefficient(equation: Solve, model: Model, R: Expr) -> Rewrite | None:
    """Where the coefficient is prescribed, Lundberg's equation at that point fixes the unknown."""
    x, _, span = equation.parts()
    if x in R.free_symbols or x not in model.free_symbols or is_abstract(model) or not less(S.Zero, resolve(R)):
        return None
    left, right = model.lundberg_equation(R)
    # The shares of a treaty must stay admissible, and only the model says so.
    if x in model.args[4].free_symbols:
        return None
    solution = Solve.of(left, right, x, span.low, span.high)
    # Claims that always equal the premium satisfy the equation at every point.
    if bounds(model.claims)[1] is not oo and not can_fall(model.xreplace({x: resolve(solution)})):
        raise UndefinedError(f"the equation has no admissible solution for {x.name}: ruin would be impossible")
    return Rewrite(solution, Words("Lundberg's equation"))


@rule(Solve, "", Stage.DEFINITION)
def target_coefficient(equation: Solve) -> Rewrite | None:
    for side, target in permutations(equation.parts()[1]):
        if isinstance(side, AdjustmentCoefficient):
            return given_coefficient(equation, side.model, target)
    return None
