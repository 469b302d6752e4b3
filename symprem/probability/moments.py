"""Rules for variances, covariances and cumulants."""

from sympy import Add, Expr, Mul, S, Tuple, binomial, log, oo, sqrt

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.factoring import multiplied_out
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, independent_groups, risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import Law
from symprem.probability.conditioning import common_causes, is_plain, require_mean
from symprem.probability.expectation import explained
from symprem.probability.quantities import (
    CGF,
    MGF,
    SD,
    Corr,
    Cov,
    Cumulant,
    E,
    ExcessKurtosis,
    MeanExcess,
    P,
    Skewness,
    StopLoss,
    Var,
    cumulant,
    mean,
)


@rule(SD, "standard deviation", Stage.DEFINITION, routine=True)
def standard_deviation(quantity: SD) -> Expr:
    return sqrt(Var.build(*quantity.args))


def _spread(X: Expr, given: Expr, needed_by: str) -> Expr:
    """The variance of X as a denominator."""
    variance = Var.build(X, given)
    if not is_abstract(variance) and not isinstance(given, Tuple):
        value = resolve(variance)
        if value is oo or not less(S.Zero, value):
            raise UndefinedError(
                f"{needed_by} is undefined, because a variance is {'infinite' if value is oo else 'zero'}"
            )
    return variance


@rule(Skewness, "skewness")
def skewness(quantity: Skewness) -> Expr:
    X, given = quantity.args
    return Cumulant.build(X, 3, given) / _spread(X, given, "the skewness") ** (3 * S.Half)


@rule(ExcessKurtosis, "excess kurtosis")
def excess_kurtosis(quantity: ExcessKurtosis) -> Expr:
    X, given = quantity.args
    return Cumulant.build(X, 4, given) / _spread(X, given, "the kurtosis") ** 2


@rule(Corr, "correlation")
def correlation(quantity: Corr) -> Expr:
    X, Y, given = quantity.args
    return Cov.build(X, Y, given) / sqrt(_spread(X, given, "the correlation") * _spread(Y, given, "the correlation"))


@rule(MeanExcess, "mean excess")
def mean_excess(quantity: MeanExcess) -> Expr:
    X, d = quantity.args
    if not is_abstract(X) and not less(S.Zero, resolve(P(d < X))):
        raise UndefinedError(f"the mean excess over {d} is undefined, because the risk never exceeds it")
    return StopLoss(X, d) / P(d < X)


@rule(CGF, "independence", splits=True)
def cgf_of_sum(quantity: CGF) -> Expr | None:
    X, t = quantity.args
    parts = [Add(*group) for group in independent_groups(Add.make_args(X))]
    return Add(*(CGF.build(part, t) if risks_in(part) else part * t for part in parts)) if len(parts) > 1 else None


@rule(CGF, "cumulant generating function", rank=1)
def cgf(quantity: CGF) -> Expr:
    return log(MGF.build(*quantity.args))


def _order(quantity: Var | Cumulant) -> int:
    if isinstance(quantity, Var):
        return 2
    if not quantity.args[1].is_Integer:
        raise UndecidedError("a cumulant needs a numerical order")
    return int(quantity.args[1])


@rule(Cumulant, "", Stage.DEFINITION, routine=True)
def low_order(quantity: Cumulant) -> Expr | None:
    X, k, given = quantity.args
    return cumulant(X, int(k), given) if k in (1, 2) else None


@rule(Var, "", routine=True)
@rule(Cumulant, "", routine=True)
def shift_and_scale(quantity: Var | Cumulant) -> Rewrite | None:
    X = quantity.args[0]
    if quantity.given_risks:
        return None
    if not risks_in(X):
        return Rewrite(S.Zero, Words("a constant"))
    shift, rest = split_constant(X, Add)
    factor, rest = split_constant(rest, Mul)
    if (shift, factor) == (0, 1):
        return None
    k = _order(quantity)
    return Rewrite(factor**k * cumulant(rest, k, quantity.given), Words("scaling" if shift == 0 else "shift and scale"))


@rule(Var, "independence", routine=True)
@rule(Cumulant, "independence", routine=True)
def independent_sum(quantity: Var | Cumulant) -> Expr | None:
    groups = independent_groups(Add.make_args(quantity.args[0]))
    if not is_plain(quantity) or len(groups) < 2:
        return None
    return Add(*(cumulant(Add(*group), _order(quantity)) for group in groups))


@rule(Var, "", Stage.LAW, splits=True)
@rule(Cumulant, "", Stage.LAW, splits=True)
def cumulant_of_law(quantity: Var | Cumulant) -> Rewrite | None:
    X, k = quantity.args[0], _order(quantity)
    if not is_plain(quantity) or not isinstance(X, Law) or X.parameter_risks:
        return None
    return explained(X.cumulant(k), X)


@rule(Var, "total variance", splits=True)
def total_variance(quantity: Var) -> Expr | None:
    X = quantity.args[0]
    if not is_plain(quantity) or not any(risk.parameter_risks for risk in risks_in(X)):
        return None
    given = Tuple(*common_causes(X))
    return E.build(Var.build(X, given), S.true) + Var.build(E.build(X, given), S.true)


@rule(Var, "variance of a sum")
def dependent_sum(quantity: Var) -> Expr | None:
    X, given = quantity.args
    if not (X.is_Add and is_abstract(X)) or quantity.given_risks:
        return None
    pairs = [Cov.build(a, b, given) for j, b in enumerate(X.args) for a in X.args[:j]]
    return Add(*(Var.build(part, given) for part in X.args)) + 2 * Add(*pairs)


def cumulant_in_moments(X: Expr, k: int, given: Expr) -> Expr:
    moments = [mean(X**j, given) for j in range(k + 1)]
    cumulants = [S.Zero]
    for n in range(1, k + 1):
        lower = Add(*(binomial(n - 1, j - 1) * cumulants[j] * moments[n - j] for j in range(1, n)))
        cumulants.append(multiplied_out(moments[n] - lower))
    return cumulants[k]


@rule(Var, "variance from moments", splits=True, rank=1)
@rule(Cumulant, "cumulant from moments", splits=True, rank=1)
def from_moments(quantity: Var | Cumulant) -> Expr | None:
    X = quantity.args[0]
    if quantity.given_risks or (is_abstract(X) and not _has_moments(X, _order(quantity))):
        return None
    return cumulant_in_moments(X, _order(quantity), quantity.given)


def _has_moments(X: Expr, k: int) -> bool:
    """For an abstract risk, moments help only with a product or where they are given."""
    return not isinstance(X, RandomVariable) and (X.is_Mul or not is_abstract(resolve(mean(X**k))))


@rule(Var, "the second moment is infinite", rank=2)
@rule(Cumulant, "the highest moment is infinite", rank=2)
def infinite_moment(quantity: Var | Cumulant) -> Expr | None:
    X, k = quantity.args[0], _order(quantity)
    if quantity.given_risks or is_abstract(X):
        return None
    # From order 4 on, a cumulant subtracts powers of the variance, and from order 5 on, of higher moments too.
    if k > 3 and resolve(mean(X ** (k - 2), quantity.given)) in INFINITIES:
        raise UndefinedError(f"the cumulant of order {k} is undefined, because lower moments are infinite too")
    if k == 3 and resolve(mean(X, quantity.given)) in INFINITIES:
        raise UndefinedError("the third cumulant is undefined, because the mean is infinite")
    highest = resolve(mean(X**k, quantity.given))
    return highest if highest in INFINITIES else None


@rule(Cov, "", routine=True)
def trivial_covariance(quantity: Cov) -> Rewrite | None:
    X, Y, given = quantity.args
    if X == Y:
        return Rewrite(Var.build(X, given), Words("covariance with itself"))
    if not is_plain(quantity) or len(independent_groups([X, Y])) < 2:
        return None
    if not is_abstract(quantity) and risks_in(X) and risks_in(Y):
        if any(resolve(mean(side)) in INFINITIES for side in (X, Y)):
            raise UndefinedError("the covariance is undefined, because a mean is infinite")
    return Rewrite(S.Zero, Words("independence"))


@rule(Cov, "bilinearity", splits=True, routine=True)
def bilinearity(quantity: Cov) -> Expr | None:
    X, Y, given = quantity.args
    if quantity.given_risks:
        return None
    left, right = ([split_constant(term, Mul) for term in Add.make_args(side)] for side in (X, Y))
    result = Add(*(a * b * Cov.build(U, V, given) for a, U in left for b, V in right if 1 not in (U, V)))
    return None if result == quantity else result


@rule(Cov, "total covariance", splits=True)
def total_covariance(quantity: Cov) -> Expr | None:
    X, Y, _ = quantity.args
    if not is_plain(quantity) or not any(risk.parameter_risks for risk in risks_in(X, Y)):
        return None
    given = Tuple(*common_causes(X, Y))
    require_mean(X * Y)
    return E.build(Cov.build(X, Y, given), S.true) + Cov.build(E.build(X, given), E.build(Y, given), S.true)


@rule(Cov, "covariance from moments", rank=1)
def covariance(quantity: Cov) -> Expr | None:
    X, Y, given = quantity.args
    return None if quantity.given_risks else mean(X * Y, given) - mean(X, given) * mean(Y, given)
