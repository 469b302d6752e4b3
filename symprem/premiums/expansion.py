"""Taylor polynomials of a quantity in a small parameter."""

from collections.abc import Iterator
from typing import Self

from sympy import Add, Basic, Dummy, Expr, Lambda, Pow, S, Symbol, exp, expand_log, factorial, log, oo

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import Value, describe, expression
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import raise_failure
from symprem.core.calculus import as_function
from symprem.core.domains import WHOLE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, LimitError, UndecidedError, UndefinedError
from symprem.premiums.principle import Premium
from symprem.probability.quantities import CGF, Expectation, cumulant, mean

HIGHEST_ORDER = 8


class Expansion(Quantity):
    """The Taylor polynomial of a quantity in a parameter at 0, up to and including `order`.

    Σ f⁽ᵏ⁾(0) h^k/k! for k from 0 to the order.

    >>> Expansion(ExponentialPrinciple(h)(Poisson(2)), h).doit()
    h + 2
    """

    latex_form, text_form = r"\left[{0}\right]_{{\text{{to order }} {1}}}", "[{0}] to order {1}"

    def __new__(cls, quantity: Value, parameter: Symbol, order: Value = 1) -> Self:
        if not isinstance(parameter, Symbol):
            raise InputError(f"Expansion: the parameter must be a symbol without a value, not {describe(parameter)}")
        h = Dummy(parameter.name, positive=True)
        body = expression(quantity, "Expansion: the quantity").xreplace({parameter: h})
        return cls.build(Lambda(h, body), parameter, expression(order, "Expansion: order"))

    def requirements(self) -> Iterator[Requirement]:
        yield WHOLE.require(self.args[2], "order", "Expansion")
        if not self.args[2].is_Integer or self.args[2] > HIGHEST_ORDER:
            raise LimitError(f"Expansion: order must be a number up to {HIGHEST_ORDER}")

    def shown(self) -> tuple[Basic, ...]:
        function, _, order = self.args
        return function.expr, Pow(function.variables[0], order, evaluate=order == 1)


@rule(Expansion, "", Stage.DEFINITION)
def definition_inside(expansion: Expansion) -> Rewrite | None:
    function, point, order = expansion.args
    premiums = sorted(function.atoms(Premium), key=Premium.sort_key)
    if not premiums:
        return None
    H, X = premiums[0].args
    return Rewrite(Expansion.build(function.xreplace({premiums[0]: H.formula(X)}), point, order), Words(H.title))


def _taylor(f: Expr, h: Symbol, order: int) -> list[Expr]:
    """The coefficients up to h^order."""
    quantities = {node: Dummy(real=True) for node in f.atoms(Quantity)}
    series = within_budget(lambda: f.xreplace(quantities).series(h, 0, order + 1).removeO().expand(), 5_000_000)
    if series is None or not series.is_polynomial(h):
        raise UndecidedError("no power series in this parameter was found")
    return [series.coeff(h, j).xreplace({mask: node for node, mask in quantities.items()}) for j in range(order + 1)]


@rule(Expansion, "expanding under the mean, in cumulants")
def in_cumulants(expansion: Expansion) -> Expr | None:
    """For a formula in means of x^k·exp(c·h·x) of one risk, such as the Esscher and exponential premiums."""
    function, point, order = expansion.args
    (h,), body = function.variables, function.expr
    body = body.replace(CGF, lambda X, t: log(mean(exp(t * X))))
    moving = [node for node in body.atoms(Quantity) if h in node.free_symbols]
    risks = {node.integrand.atoms(exp).pop().args[0] / h for node in moving if _is_tilted(node, h)}
    if not moving or len(risks) != 1 or not all(_is_tilted(node, h) for node in moving):
        return None
    X, t = risks.pop(), Dummy()
    kappas = [Dummy(real=True) for _ in range(order + 3)]
    mgf = exp(Add(*(kappa * t**j / factorial(j) for j, kappa in enumerate(kappas, 1))))
    powers = {node: _power_of(node.integrand / exp(h * X), X) for node in moving}
    if None in powers.values():
        return None
    plain = expand_log(body.xreplace({node: mgf.diff(t, k).xreplace({t: h}) for node, k in powers.items()}), force=True)
    polynomial = Add(*(coefficient * point**j for j, coefficient in enumerate(_taylor(plain, h, int(order)))))
    result = polynomial.xreplace({kappa: cumulant(X, j) for j, kappa in enumerate(kappas, 1)})
    if not is_abstract(X):
        _near_zero(body, h)
    return result


def _is_tilted(node: Quantity, h: Symbol) -> bool:
    if not isinstance(node, Expectation) or len(exponentials := node.integrand.atoms(exp)) != 1:
        return False
    return h not in (exponentials.pop().args[0] / h).free_symbols


def _power_of(factor: Expr, X: Expr) -> int | None:
    return next((k for k in range(3) if factor == X**k), None)


def _near_zero(body: Expr, h: Symbol) -> Expr:
    span = Span(S.Zero, oo)
    formula = pieces(as_function(body, h, span), h, span)[0][1]
    raise_failure(formula)
    if formula in INFINITIES:
        raise UndefinedError("the quantity is infinite for every small value of the parameter")
    return formula


@rule(Expansion, "Taylor expansion", Stage.CALCULUS)
def of_formula(expansion: Expansion) -> Expr | None:
    function, point, order = expansion.args
    (h,), body = function.variables, function.expr
    formula = _near_zero(body, h)
    if any(h in node.free_symbols for node in formula.atoms(Quantity)):
        return None
    return Add(*(tidy(coefficient) * point**j for j, coefficient in enumerate(_taylor(formula, h, int(order)))))
