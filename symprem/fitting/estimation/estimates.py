"""Estimates, and the quantities that follow from the likelihood."""

from functools import lru_cache

from sympy import Add, Basic, Derivative, Expr, Lambda, Matrix, S, Symbol, log, sqrt

from symprem.algebra.cases.exploring import holds, less
from symprem.algebra.exact import plainly
from symprem.algebra.systems.elimination import lightened
from symprem.algebra.systems.newton import Coordinate, Slope, derivative
from symprem.algebra.systems.opaque import written_out
from symprem.algebra.systems.solutions import NOT_FINITE
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import raise_failure
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.core.rules import Rewrite, Stage, Words, Working, rule
from symprem.data.sums import Total, as_statistics
from symprem.errors import UndefinedError
from symprem.fitting.estimation.definitions import definition
from symprem.fitting.estimation.likelihood import left_out, smooth_parts
from symprem.fitting.estimation.matching import matching_moments, matching_percentiles
from symprem.fitting.estimation.maximum import maximum_likelihood, with_numbers
from symprem.fitting.estimation.problem import Problem, Solution
from symprem.fitting.notation import Curvature, Hat, Lengthy, equation, hats, held, is_short, with_legend
from symprem.numerics.estimates import note_estimate

METHODS = {
    "mle": ("maximum likelihood", maximum_likelihood),
    "moments": ("matching moments", matching_moments),
    "percentiles": ("matching percentiles", matching_percentiles),
}


def _solve(problem: Problem) -> Solution:
    if not problem.unknowns:
        return Solution({}, {})
    return METHODS[problem.method][1](problem)


_remembered = lru_cache(maxsize=16)(_solve)


def solved(problem: Problem) -> Solution:
    """With symbols in it, the solution depends on the current case, so only one in numbers is remembered."""
    solution = _solve(problem) if problem.free_symbols else _remembered(problem)
    if solution.searched:
        note_estimate()
    return solution


class OfFit(Quantity):
    """A quantity whose first argument is a `Problem`."""

    @property
    def problem(self) -> Problem:
        return self.args[0]

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:]


class Estimate(OfFit):
    """The second argument is the place of the unknown."""

    latex_form, text_form = r"\hat{{{0}}}", "{0}\u0302"

    def shown(self) -> tuple[Basic, ...]:
        return (self.problem.unknowns[self.args[1]],)

    def _eval_is_integer(self) -> bool | None:
        return self.shown()[0].is_integer


@rule(Estimate, "", Stage.LAW)
def estimate(quantity: Estimate) -> Rewrite:
    solution = solved(quantity.problem)
    u = list(solution.values)[quantity.args[1]]
    formula = as_statistics(solution.formulas[u]) if is_short(solution.formulas[u]) else solution.values[u]
    # The result follows its working, which need not have the same line.
    working = tuple(line for line in solution.working if (line,) != equation(Hat(u), solution.formulas[u]))
    return Rewrite(formula, Words(METHODS[quantity.problem.method][0]), working)


class LogLikelihood(OfFit):
    latex_form, text_form = r"\hat{{\ell}}", "ℓ\u0302"


@rule(LogLikelihood, "the log-likelihood at the estimates", Stage.LAW)
def log_likelihood(quantity: LogLikelihood) -> Rewrite:
    X, region = quantity.problem.setting()
    if terms := left_out(X, quantity.problem.data, region):
        raise UndefinedError(f"the log-likelihood needs the sum of {plainly(terms[0])}, which the Sample does not give")
    return _at_the_estimates(quantity.problem)


class Height(OfFit):
    """The log-likelihood at the estimates, less any terms that a summary lacks. The second argument is its number."""

    latex_form, text_form = r"\hat{{\ell}}_{{{0}}}", "ℓ\u0302_{0}"


@rule(Height, "the log-likelihood at the estimates", Stage.LAW)
def height(quantity: Height) -> Rewrite:
    return _at_the_estimates(quantity.problem)


def _at_the_estimates(problem: Problem) -> Rewrite:
    solution = solved(problem)
    working: Working = ()
    if (ell := solution.log_likelihood) is None:
        X, region = problem.setting()
        for ell, part in smooth_parts(X, problem.data, region):  # noqa: B007
            ends = [(low, solution.values[u], high) for u, (low, high, _) in part.ranges.items()]
            inside = not any(less(value, low) or less(high, value) for low, value, high in ends)
            if inside and all(holds(wall.xreplace(solution.values)) for wall in part.walls):
                break
        else:
            return Rewrite(-S.Infinity, Words("the fitted law cannot give every observation"))
        working = definition(X, problem.data, ell, region)
    value = written_out(with_numbers(ell).xreplace(solution.values))
    if value.has(*NOT_FINITE):
        raise UndefinedError("the fitted density is zero or infinite at an observation")
    return Rewrite(held(value), working=solution.working + working)


class AIC(OfFit):
    latex_form, text_form = r"\mathrm{{AIC}}", "AIC"


@rule(AIC, "Akaike's criterion; lower is better", Stage.DEFINITION)
def akaike(quantity: AIC) -> Expr:
    return 2 * len(quantity.problem.unknowns) - 2 * LogLikelihood.build(quantity.problem)


class BIC(OfFit):
    latex_form, text_form = r"\mathrm{{BIC}}", "BIC"


@rule(BIC, "the Bayesian criterion; lower is better", Stage.DEFINITION)
def schwarz(quantity: BIC) -> Expr:
    problem = quantity.problem
    return len(problem.unknowns) * log(problem.data.size) - 2 * LogLikelihood.build(problem)


class Covariance(OfFit):
    """Of two functions of the estimates, given as Lambda(unknowns, (formula,))."""

    def shown(self) -> tuple[Basic, ...]:
        return tuple(g.expr[0].xreplace(hats(g.variables)) for g in self.args[1:])

    def forms(self) -> tuple[str, str]:
        if self.args[1] == self.args[2]:
            return r"\widehat{{\mathrm{{Var}}}}\left[{0}\right]", "Var[{0}]"
        return r"\widehat{{\mathrm{{Cov}}}}\left[{0}, {1}\right]", "Cov[{0}, {1}]"


@rule(Covariance, "", Stage.LAW)
def inverse_information(quantity: Covariance) -> Rewrite:
    """The delta method on the inverse of the observed information. An unknown on the boundary counts as known."""
    problem = quantity.problem
    if problem.method != "mle":
        raise UndefinedError("standard errors from the information belong to maximum likelihood estimates")
    solution = solved(problem)
    unknowns = tuple(solution.values)
    functions = [_explicit(g, solution) for g in quantity.args[1:]]
    if fixed := [u for u in unknowns if u in solution.boundary and any(g.has(u) for g in functions)]:
        raise UndefinedError(
            f"{plainly(fixed[0])} is whole or on the boundary, where the information gives no variance"
        )
    free = [u for u in unknowns if u not in solution.boundary]
    ell = with_numbers(solution.log_likelihood).xreplace({u: solution.values[u] for u in solution.boundary})
    ell = ell if solution.boundary else solution.log_likelihood
    bends = {(u, v): derivative(derivative(ell, u), v) for j, u in enumerate(free) for v in free[j:]}
    working: Working = ()
    for (u, v), bend in bends.items():
        working += equation(Curvature(u, v), -bend, Words("observed information"))
    for g, formula in dict(zip(quantity.args[1:], functions, strict=True)).items():
        if formula not in unknowns:
            target = g(*unknowns)[0]
            working += equation(target, formula) * (target != formula)
            working += tuple(
                line for u in free for line in equation(Derivative(target, u), tidy(derivative(formula, u)))
            )
    slots = {pair: Symbol(f"i{j}", real=True) if bend != 0 else S.Zero for j, (pair, bend) in enumerate(bends.items())}
    information = Matrix([[slots.get((u, v), slots.get((v, u))) for v in free] for u in free])
    left, right = (Matrix([derivative(g, u) for u in free]) for g in functions)
    form = Add(*(left.T * information.adjugate(method="berkowitz") * right)) / information.det(method="berkowitz")
    general = form.xreplace({slots[pair]: -bend for pair, bend in bends.items() if bend != 0}) if free else S.Zero
    value = general.xreplace(solution.formulas)
    value = value if any(node.has(Coordinate) for node in value.atoms(Total, Slope)) else lightened(value)
    plain = all(g in unknowns for g in functions)
    reason = Words(
        "inverse of the information"
        if plain
        else "the delta method: squared slope over information"
        if len(free) == 1
        else "the delta method"
    )
    number = held(written_out(value))
    shown = number if isinstance(number, Lengthy) or not is_short(value) else as_statistics(value)
    return Rewrite(shown, reason, with_legend(tuple(dict.fromkeys(solution.working + working))))


def _explicit(g: Lambda, solution: Solution) -> Expr:
    """The function's formula near the estimates."""
    formula = value_of(g(*solution.values)[0])
    while formula.is_Piecewise:
        formula = next(value for value, condition in formula.args if holds(condition.xreplace(solution.values)))
    if formula.has(*NOT_FINITE):
        raise UndefinedError("the quantity is infinite at the estimates, so it has no standard error")
    raise_failure(formula)
    return formula


class Deviation(OfFit):
    """The standard error of Lambda(unknowns, (formula,)) at the estimates."""

    latex_form, text_form = r"\mathrm{{SE}}\left[{0}\right]", "SE[{0}]"
    shown = Covariance.shown


@rule(Deviation, "standard error", Stage.DEFINITION)
def standard_error(quantity: Deviation) -> Expr:
    return sqrt(Covariance.build(*quantity.args, quantity.args[1]))
