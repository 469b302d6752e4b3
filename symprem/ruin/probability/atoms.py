"""Claims and waits that take separate values only."""

from collections.abc import Iterator
from math import factorial
from typing import Any

from flint import arb
from sympy import Add, Dummy, Eq, Expr, Poly, Rational, S, Symbol, Tuple, exp, floor, log

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.equations.complex_roots import Constant
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.laplace.residues import as_fraction
from symprem.core.rewriting import resolve
from symprem.errors import LimitError, UndecidedError
from symprem.probability.outcomes import common_step, finite_law, lattice_step
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.masses import masses
from symprem.ruin.surplus.tails import laplace_transform

MOST_POINTS = 2000
_MOST_PRODUCTS = 3_000_000
_MOST_TERMS_SHOWN = 12


def is_discrete(X: Expr) -> bool:
    return lattice_step(X) is not None or finite_law(X) is not None


def whole_part(value: Expr) -> int:
    """How many lattice points a recursion has to visit."""
    if not value.is_number:
        raise UndecidedError("a recursion needs numbers; give the symbols values")
    if (n := floor(value)) > MOST_POINTS:
        raise LimitError(f"a recursion may visit {MOST_POINTS:,} lattice points at most")
    return int(n)


def lattice_masses(X: Expr, step: Expr, n: int) -> list[Expr]:
    """P(X = 0), P(X = step), ..., P(X = n·step)."""
    if (law := finite_law(X)) is not None:
        table = {multiplied_out(value / step): mass for value, mass in law.items()}
    elif X.has(Compound) and not X.free_symbols:
        row = masses(X, upto=n * step)
        table = {point / step: mass for point, mass in zip(row.points, row, strict=True)}
    else:
        return [resolve(P(Eq(X, k * step))) for k in range(n + 1)]
    return [table.get(S(k), S.Zero) for k in range(n + 1)]


def atoms_up_to(X: Expr, limit: Expr) -> dict[Expr, Expr]:
    """{value: probability} for the values of a non-negative discrete risk up to a limit."""
    if (law := finite_law(X)) is not None:
        if Tuple(limit, *law).free_symbols:
            raise UndecidedError("the formula depends on how many values fit below a limit; give the symbols values")
        return {value: mass for value, mass in law.items() if not less(limit, value)}
    step = lattice_step(X) or S.One
    return {k * step: mass for k, mass in enumerate(lattice_masses(X, step, whole_part(limit / step))) if mass != 0}


def generating_function(X: Expr, step: Expr, z: Symbol) -> Expr:
    """E[z^(X/step)] inside the unit disc."""
    s = Dummy(positive=True)
    formula = laplace_transform(X, s).xreplace({s: -log(z) / step})
    return formula.replace(lambda node: isinstance(node, exp) and node.has(log), lambda e: exp(e.args[0].expand()))


def rational_pgf(X: Expr, step: Expr, z: Symbol) -> tuple[Poly, Poly] | None:
    try:
        return as_fraction(generating_function(X, step, z), z)
    except LimitError:
        return None


def _powers(atoms: dict[Any, Any], limit: Any) -> Iterator[dict[Any, Any]]:
    """The convolution powers 0, 1, 2, ... of a law on positive values, as far as they stay within a limit."""
    power, products = {0 * limit: 1}, 0
    rising = sorted(atoms.items(), key=lambda atom: atom[0])
    while power:
        yield power
        following: dict[Any, Any] = {}
        for x, p in power.items():
            for y, q in rising:
                if x + y > limit:
                    break
                following[x + y] = following.get(x + y, 0) + p * q
                products += 1
        if products > _MOST_PRODUCTS:
            raise UndecidedError("too many sums of claims lie below the capital; RuinBounds has no such limit")
        power = following


def _in_units(atoms: dict[Expr, Any], limit: Expr) -> tuple[Expr, dict[Any, Any], Any]:
    """The values as whole multiples of a unit, where there is one, because integers add much faster."""
    if not all(value.is_Rational for value in atoms):
        return S.One, atoms, limit
    unit = common_step(list(atoms)) or S.One
    return unit, {int(value / unit): mass for value, mass in atoms.items()}, int(floor(limit / unit))


def _survival_sum(atoms: dict[Expr, Expr], a: Expr, u: Expr) -> Expr | None:
    """The sum over k and over sums x <= u of k claims of P(x)·(a(x - u))^k/k!·exp(a(u - x)).

    Times 1 - ψ(0) it is 1 - ψ(u), when a is the intensity over the premium rate. None if it is too long to print.
    """
    unit, table, limit = _in_units(atoms, u)
    terms: dict[Expr, Expr] = {}
    for k, power in enumerate(_powers(table, limit)):
        for x, mass in power.items():
            terms[x] = terms.get(x, S.Zero) + mass * (a * (x * unit - u)) ** k / factorial(k)
        if len(terms) > _MOST_TERMS_SHOWN:
            return None
    return Add(*(weight * exp(a * (u - x * unit)) for x, weight in terms.items()))


def atomic_ruin(X: Expr, load: Expr, a: Expr, u: Expr) -> Expr:
    """ψ(u) in the classical model. Claims of size 0 only thin out the others."""
    atoms = atoms_up_to(X, u)
    share = 1 - atoms.pop(S.Zero, S.Zero)
    atoms, a = {value: mass / share for value, mass in atoms.items()}, a * share
    if (
        not any(number.q > 10**20 for number in Tuple(u, a).atoms(Rational))
        and (total := _survival_sum(atoms, a, u)) is not None
    ):
        return 1 - (1 - load) * total
    if Tuple(load, a, *atoms.values()).free_symbols:
        raise UndecidedError("the formula is too long; give the symbols values")
    if any(less(MOST_POINTS * value, u) for value in atoms):
        raise LimitError(f"the capital may be {MOST_POINTS:,} times the smallest claim at most; see RuinBounds")
    return _AtomicRuin(Tuple(*atoms.items()), load, a, u)


class _AtomicRuin(Constant):
    """The same finite sum, when it is too long to print."""

    def ball(self) -> arb:
        atoms, *numbers = self.parts
        unit, table, limit = _in_units({value: evaluator(mass)({}) for value, mass in atoms}, numbers[-1])
        load, a, u, size = (evaluator(number)({}) for number in (*numbers, unit))
        terms: dict[Any, arb] = {}
        gaps: dict[Any, arb] = {}
        for k, power in enumerate(_powers(table, limit)):
            for x, mass in power.items():
                if x not in gaps:
                    gaps[x] = a * (evaluator(S(x))({}) * size - u)
                gap = gaps[x]
                raised = arb(0, gap.abs_upper() ** k) if k and gap.contains(0) else gap**k if k else arb(1)
                terms[x] = terms.get(x, 0) + mass * raised / arb.fac_ui(k)
        return 1 - (1 - load) * sum(weight * (-gaps[x]).exp() for x, weight in terms.items())


def expected_renewals(W: Expr, t: Expr) -> Expr:
    """The sum of P(W1 + ... + Wk <= t) over k >= 1."""
    atoms = atoms_up_to(W, t)
    share = 1 - atoms.pop(S.Zero, S.Zero)
    _, table, limit = _in_units({value: mass / share for value, mass in atoms.items()}, t)
    visits: dict[Any, Expr] = {0 * limit: S.One}
    total = S.Zero
    for _ in range(50 * MOST_POINTS):
        if not visits:
            return total / share - 1
        total += (here := multiplied_out(visits.pop(x := min(visits))))
        for y, mass in table.items():
            if x + y <= limit:
                visits[x + y] = visits.get(x + y, S.Zero) + here * mass
    raise LimitError(f"a renewal function may add up {50 * MOST_POINTS:,} points at most")
