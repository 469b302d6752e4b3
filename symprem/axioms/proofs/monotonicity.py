"""Proofs that a principle keeps an order: that of every scenario, the stochastic or the stop-loss order."""

from sympy import Abs, Add, Dummy, Expr, Max, Min, Mul, Rel, S

from symprem.algebra.cases.signs import NONNEGATIVE
from symprem.algebra.piecewise.pieces import pieces
from symprem.algebra.piecewise.profiles import HALF_LINE, profile
from symprem.algebra.piecewise.sign_charts import always, surely
from symprem.axioms.formulas import MEAN, Indifference, X, Y, h, is_mean, linear_terms, masked, mean, s, x
from symprem.axioms.proofs.shapes import CURVES, MOVES, Proof, balance, degree, distortion, function_words
from symprem.axioms.properties import Priced, Property
from symprem.core.quantity import atoms_of
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Line, Row, Words
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import direction
from symprem.probability.quantiles import VaR
from symprem.probability.risk_measures import TVaR


def _why(atom: Expr, way: int, order: str) -> Words | None:
    """Why a quantity rises (way 1) or falls (way -1) from X to Y."""
    stop_loss = order == "stop_loss_order"
    if atom == MEAN and way > 0:
        return Words("the stop-loss premiums at 0" if stop_loss else "the mean keeps the order")
    if is_mean(atom):
        g, symbols = masked(atom.args[0])
        shape = profile(g, x)
        if not (symbols or risks_in(g)) and shape.whole and shape.moves(way) and (shape.curves(way) or not stop_loss):
            return function_words(g, {}, MOVES[way], *[CURVES[way]] * stop_loss)
        return None
    if way < 0 or atom.args[0] != X:
        return None
    if isinstance(atom, MeanUnder) and order == "monotonicity":
        return Words("the weights are not negative")
    if isinstance(atom, VaR | TVaR | Extreme) and not stop_loss:
        return Words("the quantiles are ordered")
    if isinstance(atom, TVaR):
        return Words("it is the least of a retention plus a multiple of its stop-loss premium")
    if atom == Extreme(X):
        return Words("it is where the stop-loss premium reaches 0")
    if isinstance(atom, DistortedMean) and (found := distortion(atom.args[1])):
        if not stop_loss:
            return Words("the survival functions are ordered, and {} is non-decreasing", atom.args[1](s))
        return Words("{} is concave, so this is a mixture of TVaRs", atom.args[1](s)) if found.curves(-1) else None
    if isinstance(atom, Indifference) and (gap := balance(atom)) is not None:
        if (shape := profile(gap, x)).moves(-1) and (shape.curves(-1) or not stop_loss):
            falls = "non-increasing" + " and concave" * stop_loss
            return Words(f"{{}} rises with {{}}, and is {falls} in {{}}", gap, h, x)
    return None


def _around_mean(part: Expr, stop_loss: bool) -> Proof | None:
    """For E[ψ(X, E[X])] with a homogeneous, piecewise linear ψ, as in the Dutch principle."""
    m = Dummy("m", positive=True)
    psi = Add(*(c * (m if term == MEAN else term.args[0]) for term, c in linear_terms(part).items()))
    psi = psi.xreplace({MEAN: m}).xreplace({X: x})
    nodes = [node for node in psi.atoms(Expr) if node.args and node.has(x, m)]
    if risks_in(psi) or degree(psi, x, m) != 1 or not all(isinstance(n, Add | Mul | Max | Min | Abs) for n in nodes):
        return None
    if any(node.is_Mul and sum(factor.has(x, m) for factor in node.args) > 1 for node in nodes):
        return None
    shifts = []

    def verified() -> bool:
        lines = pieces(psi.xreplace({m: S.One}), x, HALF_LINE)
        # Adding a multiple of x - m leaves the mean alone, and makes the first piece flat.
        shift = lines[0][1].diff(x)
        shifts.append(shift)
        slopes = [line.diff(x) - shift for _, line in lines]
        by_mean = [line.xreplace({x: 0}) + shift for _, line in lines]
        needs = [*slopes, by_mean[0], *(b - a for a, b in zip(slopes, slopes[1:], strict=False) if stop_loss)]
        needs += [slope - by_mean[0] * (1 - span.low) for slope, (span, _) in zip(by_mean, lines, strict=True)]
        return all(surely(need, NONNEGATIVE) for need in needs)

    if not always(verified) or len(set(shifts)) > 1:
        return None
    psi = psi - shifts[0] * (x - m)
    kind = "non-decreasing" + " and convex" * stop_loss
    text = (
        f"For a fixed {{}}, the function {{}} is {kind} in {{}}. Its slope in {{}} is at least a non-negative multiple "
        "of {}, whose mean is not negative once {}; this is Markov's inequality."
    )
    first, second = (mean(psi.xreplace({x: risk, m: MEAN.xreplace({X: Y})})) for risk in (X, Y))
    rows = (
        Row(first, Words("raising {} from {} to {}", m, MEAN, mean(Y)), relation="≤"),
        Row(second, Words("the order of {} and {}", X, Y), relation="≤"),
        Row(part.xreplace({X: Y}), Words("linearity")),
    )
    return [Words(text, m, psi, x, m, 1 - x / m, Rel(m, MEAN, ">=", evaluate=False)), Chain(part, rows)]


def by_order(formula: Expr, claim: Property) -> Proof | None:
    terms = linear_terms(formula)
    centred = [term for term in terms if is_mean(term) and atoms_of(term.args[0]) == [MEAN]]
    proof: Proof = []
    if centred:
        part = Add(*(terms.pop(term) * term for term in [*centred, MEAN] if term in terms))
        if (found := _around_mean(part, claim.name == "stop_loss_order")) is None:
            return None
        proof += found
    plain, symbols = masked(Add(*(c * term for term, c in terms.items())))
    for symbol, atom in symbols.items():
        if not (way := direction(plain, symbol)) or (reason := _why(atom, way, claim.name)) is None:
            return None
        proof.append(Line(Rel(atom, atom.xreplace({X: Y}), "<=" if way > 0 else ">=", evaluate=False), reason))
    rows = (
        Row(formula, Words("the principle")),
        Row(formula.xreplace({X: Y}), Words("as shown above"), relation="≤"),
        Row(Priced(Y), Words("the principle")),
    )
    return [*proof, Chain(Priced(X), rows)]
