"""Choosing how to find the law of a sum: by a theorem, on its lattice, by its transform, or by conditioning."""

from itertools import chain, count
from math import prod

from sympy import Add, Basic, Dummy, Eq, Expr, Lambda, S, Symbol, Tuple, besseli, exp, floor, oo, sqrt

from symprem.algebra.cases import equal, less
from symprem.algebra.pieces import Span, checked_pieces
from symprem.algebra.signs import is_nonnegative, is_positive
from symprem.algebra.special import Indicator
from symprem.algebra.summation import at
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import RandomVariable, copied, in_order, risks_in, split_constant
from symprem.core.rules import Line, Rewrite, Words, Working
from symprem.errors import UndecidedError
from symprem.laws.counts import Poisson
from symprem.probability.conditioning import tower
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, PGF, E, P, mean
from symprem.probability.shape import bounds, finite_law
from symprem.probability.sums.closure import member, merged, named_law
from symprem.probability.sums.counts import simplest
from symprem.probability.sums.gamma_mixture import gamma_mixture, thinned_exponentials
from symprem.probability.sums.inversion import Inverted, changes, is_cut_linearly
from symprem.probability.sums.lattice import lattice_mean, lattice_quantile
from symprem.probability.sums.laws import Convolution, IndependentSum, RandomSum, stated
from symprem.probability.sums.mixing import as_gamma
from symprem.probability.sums.nodes import OverCounts
from symprem.probability.sums.structure import lattice_of
from symprem.probability.sums.transforms import by_transform

_FEW_COUNTS, _FEW_COPIES, _SPARSE = 12, 3, 200
_NO_METHOD = (
    "no exact method finds the distribution of this sum; bound it with Discretize(X, step=..., method=...) "
    'by "floor" and "ceiling", or ask for an approximation such as NormalPowerApprox(S)'
)


def _unused(letters: str, context: Basic) -> str:
    taken = {risk.label for risk in context.atoms(RandomVariable)} | {s.name for s in context.atoms(Symbol)}
    return next(name for name in chain(letters, (f"{letters[0]}{j}" for j in count(1))) if name not in taken)


def _named(law: Expr, label: str, context: Basic) -> tuple[Expr, Working]:
    """The expression with the label on its new risk and a letter on each new part of that, and lines to say so."""
    lines: list[Line] = []
    while new := [risk for risk in in_order(law.atoms(RandomVariable)) if not risk.label and not context.has(risk)]:
        name = label if new[0] in risks_in(law) else _unused(new[0].letters, Tuple(context, law, Symbol(label)))
        if not label:
            break
        law = law.xreplace({new[0]: new[0].named(name)})
        lines.append(stated(new[0].named(name), new[0]))
    return law, tuple(lines)


def one_risk_for(terms: list[Expr], context: Quantity) -> tuple[list[Expr], Expr, Words, Working] | None:
    """Some independent terms, one risk to put in place of their sum, and the reason."""
    if any(risk.parameter_risks for risk in risks_in(*terms)):
        return None
    label = _unused(IndependentSum.letters, context)
    if found := merged(terms):
        used, law, theorem = found
        total, working = _named(law, label, context)
        return used, total, Words(f"{theorem}, {{}}", Eq(total, Add(*used), evaluate=False)), working
    Y = Convolution(Add(*terms), name=label)
    # The convolution integral is the textbook's way with two plain risks.
    plain_pair = len(terms) == 2 and not Y.total.has(RandomSum) and all(len(risks_in(term)) == 1 for term in terms)
    if _is_sparse(Y) and finite_law(Y.total) is not None:
        return None
    if lattice_of(Y) or (not plain_pair and _inverted(Y)):
        return terms, Y, Words("{}", Eq(Y, Y.total, evaluate=False)), ()
    return None


def _is_sparse(Y: IndependentSum) -> bool:
    """Whether the claims take so few of their lattice's points that listing their sums is less work than a table."""
    parts = Y.terms if isinstance(Y, Convolution) else [Y.claim]  # type: ignore[attr-defined]
    step, high = Y.lattice_step, bounds(Add(*parts))[1]
    if step is None or not (high / step).is_Rational or high / step < _SPARSE or Y.free_symbols:
        return False
    laws = [None if part.has(RandomSum) else finite_law(part) for part in parts]
    return all(laws) and high / step > _SPARSE * min(prod(len(law or ()) for law in laws), 100) / 2


def _by_theorem(Y: IndependentSum) -> Rewrite | None:
    found = (named_law(Y) or thinned_exponentials(Y)) if isinstance(Y, RandomSum) else None
    if found is None:
        return None
    label = Y.label if isinstance(found.expression, RandomVariable) or not Y.label else _unused("TRQ", Y)
    law, working = _named(found.expression, label, Y)
    return Rewrite(law, found.reason, working)


def _inverted(Y: IndependentSum) -> Inverted | None:
    if not is_nonnegative(bounds(Y)[0]) and not bounds(Y)[0].is_number or bounds(Y)[0] is -oo:
        return None
    return by_transform(Y, exactly=True) or gamma_mixture(Y) or by_transform(Y, exactly=False)


def mean_of(Y: IndependentSum, g: Expr, x: Symbol) -> Expr | Rewrite | None:
    """E[g(Y)]."""
    if is_abstract(Y):
        return None
    if same := _by_theorem(Y):
        other = same.expression
        return Rewrite(mean(g.xreplace({x: other})) if risks_in(other) else at(g, x, other), same.reason, same.working)
    lattice = lattice_of(Y)
    if lattice and not _is_sparse(Y):
        return lattice_mean(Y, lattice, g, x)
    if isinstance(Y, RandomSum) and (found := _by_few_claims(Y, g, x)):
        return found
    if lattice:
        few = by_transform(Y, exactly=True)
        return few.mean_of(g, x) if few else lattice_mean(Y, lattice, g, x)
    if inverted := _inverted(Y):
        return inverted.mean_of(g, x)
    if isinstance(Y, Convolution):
        return mean(g.xreplace({x: Y.total}))
    assert isinstance(Y, RandomSum)
    if not risks_in(Y.number):
        return Rewrite(mean(g.xreplace({x: _written_out(Y)})), Words("independent copies of {}", Y.claim))
    if Y.lattice_step is not None and isinstance(g, Indicator) and g.free_symbols | Y.free_symbols == {x}:
        n = Dummy("n", integer=True, nonnegative=True)
        chance = Lambda(n, mean(g.xreplace({x: Y.like(n, Y.claim).named(Y.label and f"{Y.label}_n")})))
        return Rewrite(OverCounts(Y.number, chance), Words("conditioning on the count"))
    if not _has_named_copies(Y):
        raise UndecidedError(_NO_METHOD)
    return Rewrite(tower(E.build(g.xreplace({x: Y}), S.true), risks_in(Y.number)), Words("conditioning on the count"))


def _has_named_copies(Y: RandomSum) -> bool:
    return member(split_constant(Y.claim, Add)[1]) is not None


def _written_out(Y: RandomSum) -> Expr:
    if not (Y.number.is_Integer and Y.number <= _FEW_COPIES):
        raise UndecidedError(_NO_METHOD)
    copies = [copied(Y.claim) for _ in range(Y.number)]
    label = getattr(Y.claim, "label", "")
    return Add(*(copy.named(f"{label}{j}") if label else copy for j, copy in enumerate(copies, 1)))


def _by_few_claims(Y: RandomSum, g: Expr, x: Symbol) -> Rewrite | None:
    """Where only a few counts are possible, or only a few keep the sum below the last change of g."""
    N, X = Y.number, Y.claim
    if not risks_in(N):
        return None
    least, law = bounds(X)[0], finite_law(N) if bounds(N)[1].is_Integer and bounds(N)[1] <= _FEW_COUNTS else None
    beyond, counts, most = S.Zero, None, _FEW_COUNTS if finite_law(X) else _FEW_COPIES + 1
    if is_nonnegative(least) and is_cut_linearly(g, x):
        beyond = checked_pieces(g, x, Span(S.Zero, oo))[-1][1]
        last = [S.Zero, *changes(g, x, Span(S.Zero, oo))][-1]
        if x not in beyond.free_symbols and last == 0:
            zero = PGF.build(N, P(Eq(X, 0)))
            return Rewrite(beyond + (at(g, x, S.Zero) - beyond) * zero, Words("{} is zero only if every claim is", Y))
        if x not in beyond.free_symbols and is_positive(least) and (last / least).is_number:
            counts = list(range(floor(last / least) + 1)) if last < least * most else None
    if counts is None:
        if law is None or not (_has_named_copies(Y) or (max(law) <= _FEW_COPIES and not _inverted(Y))):
            return None
        beyond, counts = S.Zero, sorted(law)
    parts = (P(Eq(N, n)) * (_given_count(Y, S(n), g, x) - beyond) for n in counts)
    return Rewrite(beyond + Add(*parts), Words("conditioning on the count"))


def _given_count(Y: RandomSum, n: Expr, g: Expr, x: Symbol) -> Expr:
    if n < 2:
        return mean(g.xreplace({x: Y.claim})) if n else at(g, x, S.Zero)
    return mean(g.xreplace({x: Y.like(n, Y.claim).named(Y.label and f"{Y.label}{n}")}))


def density_of(Y: IndependentSum, x: Expr) -> Expr | Rewrite | None:
    if is_abstract(Y) or Y.lattice_step is not None:
        return None
    if same := _by_theorem(Y):
        return Rewrite(PDF.build(same.expression, x), same.reason, same.working)
    if less(x, bounds(Y)[0]):
        return S.Zero
    N = simplest(Y.number) if isinstance(Y, RandomSum) else None
    if isinstance(N, Poisson) and (claim := as_gamma(Y.claim)) and claim[0] == 1:  # type: ignore[attr-defined]
        rate = N.mean / claim[1]
        series = rate if equal(x, S.Zero) else sqrt(rate / x) * besseli(1, 2 * sqrt(rate * x))
        return Rewrite(
            exp(-N.mean - x / claim[1]) * series, Words("Poisson weights on gamma densities: a Bessel series")
        )
    return (inverted := _inverted(Y)) and inverted.explained(inverted.density(x))


def quantile_of(quantity: VaR) -> Rewrite | None:
    Y, level, upper = quantity.args
    if not Y.parameter_risks and (same := _by_theorem(Y)):
        return Rewrite(VaR.build(same.expression, level, upper), same.reason, same.working)
    if lattice := lattice_of(Y):
        return None if quantity.free_symbols and finite_law(Y) else lattice_quantile(Y, lattice, level, bool(upper))
    inverted = None if Y.parameter_risks else _inverted(Y)
    return inverted.quantile(level, bool(upper)) if inverted else None
