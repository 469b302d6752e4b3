"""How estimates and likelihoods are written."""

from sympy import AtomicExpr, Basic, Expr, Pow, S, Symbol, gamma, log, polygamma

from symprem.algebra.digits.decimals import Numeric, decimal
from symprem.algebra.digits.evaluators import Evaluator, evaluator, is_costly
from symprem.algebra.notation import Notation
from symprem.algebra.tidy import weight
from symprem.core.rules import Chain, Row, Words, Working
from symprem.data.frequencies import Values
from symprem.data.sums import Total, counters

_LONGEST_SHOWN = 130
_MOST_LISTED = 10


class Written(Notation, Expr):
    """A piece of notation that is only ever printed."""

    is_commutative = True
    is_number = False


class Hat(Written):
    latex_form, text_form = r"\hat{{{0}}}", "{0}\u0302"


class Ell(Written):
    latex_form, text_form = r"\ell", "ℓ"


class SumOf(Written):
    latex_form, text_form = r"\sum\nolimits_{{i}} {0:sum}", "Σ {0:sum}"


class Score(Written):
    latex_form, text_form = r"\frac{{\partial \ell}}{{\partial {0}}}", "∂ℓ/∂{0}"


class Curvature(Written):
    def forms(self) -> tuple[str, str]:
        if self.args[0] == self.args[1]:
            return r"-\frac{{\partial^2 \ell}}{{\partial {{{0}}}^2}}", "-∂²ℓ/∂{0}²"
        return r"-\frac{{\partial^2 \ell}}{{\partial {0}\,\partial {1}}}", "-∂²ℓ/∂{0}∂{1}"


class Polygamma(Written):
    def forms(self) -> tuple[str, str]:
        primes = "'" * int(self.args[0])
        return rf"\psi{primes}\left({{1}}\right)", f"ψ{primes}({{1}})"


def equation(left: Basic, right: Basic, reason: Words | None = None) -> Working:
    """A line of working, unless it would fill the page."""
    if not (is_short(left) and is_short(right)):
        return ()
    return (Chain(printable(left), (Row(printable(right), reason),)),)


def is_short(expr: Basic) -> bool:
    """A root of a twelve-digit number tells a reader nothing, however few its signs."""
    if any(node.base.is_Integer and node.base > 10**11 for node in expr.atoms(Pow)):
        return False
    return weight(expr.xreplace({node: node.parts()[1] for node in expr.atoms(Total)})) <= _LONGEST_SHOWN


def printable(expr: Basic) -> Basic:
    return expr.xreplace(counters(expr)).replace(polygamma, Polygamma)


def hats(unknowns: tuple[Symbol, ...]) -> dict[Symbol, Expr]:
    return {u: Hat(u) for u in unknowns}


def spelled_out(values: Values) -> Words:
    """The data in brackets, if they are few."""
    if not (values.size.is_Integer and values.size <= _MOST_LISTED):
        return Words("")
    every = [value for value, count in values.pairs() for _ in range(count)]
    return Words(f" ({', '.join(['{}'] * len(every))})", *every)


def with_legend(working: Working) -> Working:
    """The working, with the digamma function introduced if it occurs."""
    used, z = (
        any(row.expression.has(Polygamma) for line in working if isinstance(line, Chain) for row in line.rows),
        Symbol("z"),
    )
    return working + (Words("Here {} is the derivative of {}.", Polygamma(S.Zero, z), log(gamma(z))),) * used


class Lengthy(Notation, Numeric, AtomicExpr):
    """An exact number whose formula is too long to be worth tidying or printing."""

    is_real = is_commutative = is_number = costly = True
    latex_form, text_form = r"\left(\cdots\right)", "(…)"
    formula: Expr

    def __new__(cls, formula: Expr) -> "Lengthy":
        self = AtomicExpr.__new__(cls)
        self.formula = formula
        return self

    def __getnewargs__(self) -> tuple[object, ...]:
        return (self.formula,)

    _hashable_content = __getnewargs__

    def evaluator(self) -> Evaluator:
        return evaluator(self.formula)


def held(value: Expr) -> Expr:
    """A formula in numerical solutions says little, so it is held sooner than a closed form."""
    long = weight(value) > (_LONGEST_SHOWN // 4 if is_costly(value) else _LONGEST_SHOWN)
    return Lengthy(value) if value.is_number and not value.is_Rational and long else value


def rounded(value: Expr, digits: int) -> Expr:
    """A number for a table: as it is if it is short, and otherwise as a decimal."""
    short = value.is_Rational and 1000 % value.q == 0 and abs(value.p) < 10**12
    return value if short or not value.is_number or value.is_infinite else decimal(value, digits)
