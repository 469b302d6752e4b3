"""Proofs of law invariance and of continuity."""

from sympy import Abs, Add, Expr, Max, Min, Mul, Pow, S, exp, log

from symprem.algebra.cases.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, signs
from symprem.algebra.piecewise.profiles import HALF_LINE, profile, smooth_pieces
from symprem.algebra.piecewise.sign_charts import always, signs_on
from symprem.axioms.formulas import LOCATIONS, Indifference, X, h, is_mean, masked, x
from symprem.axioms.proofs.shapes import Proof, balance, distortion, vanishes
from symprem.axioms.properties import Property
from symprem.core.quantity import atoms_of
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.quantities import Cumulant, Var

_CONTINUOUS = (Add, Mul, Pow, Max, Min, Abs, exp, log)


def by_law(formula: Expr, claim: Property) -> Proof | None:
    if formula.has(MeanUnder):
        return None
    atoms = atoms_of(formula)
    listed = ", ".join(["{}"] * len(atoms)) or "nothing"
    return [Words(f"The formula involves {{}} only through {listed}, which the law of {{}} determines.", X, *atoms, X)]


def _is_continuous(expr: Expr) -> bool:
    """Wherever it is defined. A power with a varying exponent needs a positive base, because 0^t jumps at t = 0."""
    nodes = [node for node in expr.atoms(Expr) if node.args and node.free_symbols]
    steady = all(
        node.exp.is_number or signs(node.base) == POSITIVE or 0 not in signs(node.exp) for node in expr.atoms(Pow)
    )
    return steady and all(isinstance(node, _CONTINUOUS) for node in nodes)


def _is_dominated(g: Expr) -> bool:
    """Continuous from 0 on, and bounded or monotone in the end: then |g(y)| ≤ C + |g(x)| for all y ≤ x."""
    shape = profile(g, x)
    if not (shape.continuous and shape.whole) or not g.subs(x, 0).is_finite:
        return False
    if shape.moves(1) or shape.moves(-1) or shape.curves(1) or shape.curves(-1) or g.is_polynomial(x):
        return True

    def ends_monotone() -> bool:
        span, last = smooth_pieces(g, x, HALF_LINE)[-1]
        slope = signs_on(last.diff(x), x, span)
        return slope <= NONNEGATIVE or slope <= NONPOSITIVE

    return always(ends_monotone)


def _is_lipschitz(g: Expr, moving: set[Expr]) -> bool:
    if not g.has(*moving) or g in moving:
        return True
    single = not g.is_Mul or sum(factor.has(*moving) for factor in g.args) == 1
    return single and isinstance(g, Add | Mul | Max | Min | Abs) and all(_is_lipschitz(part, moving) for part in g.args)


def _why(atom: Expr) -> list[Words] | None:
    """Why a quantity converges along (X - a)+ and min(X, a), both of which rise to X."""
    if is_mean(atom):
        g, symbols = masked(atom.args[0])
        inner = [_why(part) for part in symbols.values()]
        base, power = g.as_base_exp()
        tame = _is_lipschitz(base, {x, *symbols}) and not power.has(x, *symbols) and signs(power) == POSITIVE
        if risks_in(g) or None in inner or not (tame if symbols else _is_dominated(g)):
            return None
        return [*(words for part in inner for words in part or ()), Words("{} by dominated convergence", atom)]
    if atom.args[0] != X:
        return None
    if isinstance(atom, MeanUnder) or (isinstance(atom, Var | Cumulant) and atom.given is S.true):
        return [Words("{} because the moments converge", atom)]
    if isinstance(atom, DistortedMean):
        return [Words("{} because only the ends of the range are cut off", atom)] if distortion(atom.args[1]) else None
    if isinstance(atom, LOCATIONS):
        return [Words("{} because the quantiles are shifted or capped in the same way", atom)]
    if isinstance(atom, Indifference) and (gap := balance(atom)) is not None and vanishes(gap.xreplace({h: x})):
        if (shape := profile(gap, x)).continuous and shape.moves(-1):
            return [Words("the root by monotone convergence, as {} is continuous and falls with {}", gap, x)]
    return None


def by_convergence(formula: Expr, claim: Property) -> Proof | None:
    plain, symbols = masked(formula)
    found = [_why(atom) for atom in symbols.values()]
    if None in found or not _is_continuous(plain):
        return None
    reasons = list(dict.fromkeys(words for part in found for words in part or ()))
    start = Words("Both risks rise to {}, and each quantity converges", X)
    return [
        Words.join("", [start, Words(": "), Words.join("; ", reasons), Words(". The formula is continuous in them.")])
    ]
