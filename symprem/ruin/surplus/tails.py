"""Light, heavy and subexponential tails."""

from contextlib import suppress
from typing import Self

from sympy import Add, Expr, Gt, Mul, Piecewise, S, Symbol, ceiling, exp, floor, log, oo
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symprem.algebra.cases.exploring import explore, less, ordered, union
from symprem.algebra.cases.infinity import settle
from symprem.algebra.cases.signs import ZERO, assuming, is_positive, signs
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.exact import Value, expression, fresh
from symprem.algebra.growth.limits import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span, checked_pieces, pieces
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import raise_failure
from symprem.core.calculus import as_function
from symprem.core.claim import Claim, Finding
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import fix, independent_groups, risks_in, split_constant
from symprem.core.rules import Line, Words
from symprem.errors import UndecidedError
from symprem.laws.law import Law
from symprem.laws.phase_type import PhaseType
from symprem.numerics.unknown import UNKNOWN, Unknown
from symprem.probability.derived_laws import Mixture
from symprem.probability.distribution import is_smooth, survival_pieces
from symprem.probability.outcomes import bounds, stand_in
from symprem.probability.quantities import P, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.convergence import is_proved_finite
from symprem.probability.sums.discretize import Discretize
from symprem.ruin.surplus.models import mgf


def _pinned(formula: Expr, source: Expr) -> Expr:
    """In a case where a probability is 0 or 1, put that in, so that a part without weight leaves no pole behind."""
    fixed = {x: S(end) for x in formula.free_symbols for end in (0, 1) if signs(x - end) == ZERO}
    for law in sorted(source.atoms(Mixture, PhaseType), key=order_key):
        for weight in law.weights if isinstance(law, Mixture) else law.initial:
            if (left := weight.xreplace(fixed)).free_symbols and signs(weight) == ZERO:
                x = min(left.free_symbols, key=order_key)
                if (found := closed_roots(left, x)) is UNKNOWN or len(found) != 1:
                    raise UndecidedError("a probability is 0 in this case; give the symbols values")
                fixed[x] = found[0]
    return tidy(formula.subs(fixed)) if fixed else formula


def _until_infinite(f: Expr, r: Symbol) -> list[tuple[Span, Expr]]:
    span = Span(S.Zero, oo)
    parts = []
    for part, formula in pieces(as_function(f, r, span), r, span):
        raise_failure(formula)
        with part.containing(r):
            if settle(formula) is oo:
                break
        parts.append((part, _pinned(formula, f)))
    return parts


def explicit(f: Expr, r: Symbol) -> Expr:
    """A formula for a generating function, from r = 0 for as long as it is finite."""
    if not (parts := _until_infinite(f, r)):
        return oo
    return Piecewise(*((value, r < part.high) for part, value in parts[:-1]), (parts[-1][1], True))


def mgf_end(X: Expr) -> Expr:
    """The point below which the moment generating function is proved finite, and above which infinite."""
    if bounds(X := _unrounded(X))[1].is_finite:
        return oo
    for method in (_end_of_formula, _end_by_parts, _end_by_tail, _end_by_jensen):
        with suppress(UndecidedError):
            if (end := method(X)) is not UNKNOWN:
                return end
    raise UndecidedError("it is not found where the moment generating function is finite")


def _unrounded(X: Expr) -> Expr:
    """A change of bounded size leaves the kind of a tail as it is."""
    while isinstance(X, Discretize | floor | ceiling):
        X = X.risk if isinstance(X, Discretize) else X.args[0]
    return X


def _end_of_formula(X: Expr) -> Expr | Unknown:
    r, end = fresh("r", X, positive=True), S.Zero
    for part, formula in _until_infinite(mgf(X, r), r):
        with part.containing(r):
            if not is_proved_finite(formula):
                return UNKNOWN
        end = part.high
    return end


def _end_by_parts(X: Expr) -> Expr | Unknown:
    factor, rest = split_constant(X, Mul)
    if factor != 1 and is_positive(factor):
        return mgf_end(rest) / factor
    if any(risk.parameter_risks for risk in risks_in(X)):
        return UNKNOWN
    if isinstance(X, Compound) and less(S.Zero, resolve(P(X.number > 0))):
        end = mgf_end(X.claim)
        return end if end == 0 or mgf_end(X.number) is oo else UNKNOWN
    if isinstance(X, Mixture):
        parts = [part for weight, part in zip(X.weights, X.parts, strict=True) if less(S.Zero, weight)]
    elif len(parts := [Add(*group) for group in independent_groups(Add.make_args(X))]) < 2:
        return UNKNOWN
    ends = [end for part in parts if (end := mgf_end(part)) is not oo]
    return ordered(ends)[0] if ends else oo


def _end_by_tail(X: Expr) -> Expr | Unknown:
    """The end is the limit of -ln P(X > x)/x, where that has one."""
    x, parts = survival_pieces(X)
    if (tail := parts[-1][1]) == 0:
        return oo
    return limit(-log(tail) / x, x, oo, -1) if is_smooth(tail, x) else UNKNOWN


def _end_by_jensen(X: Expr) -> Expr | Unknown:
    """The mean of X given its random parameters has a generating function that is no larger."""
    if not (isinstance(X, Law) and X.parameter_risks):
        return UNKNOWN
    slots = {risk: stand_in(risk)[0] for risk in X.parameter_risks}
    cases = explore(lambda: resolve(mean(fix(X, slots))), slots.values())
    if len(cases) > 1 or (centre := cases[0].result) is None or not is_proved_finite(centre):
        return UNKNOWN
    return S.Zero if mgf_end(centre.xreplace({x: risk for risk, x in slots.items()})) == 0 else UNKNOWN


def laplace_transform(X: Expr, s: Symbol) -> Expr:
    """A formula for E[exp(-sX)], for small positive s."""
    span = Span(S.Zero, oo)
    return _pinned(checked_pieces(as_function(mgf(X, -s), s, span), s, span)[0][1], X)


class _TailProperty(Claim):
    def __new__(cls, X: Value) -> Self:
        return cls.build(expression(X, f"the argument of {cls.__name__}"))

    def finding(self) -> Finding:
        """A page shows only the reason, so that begins with the verdict."""
        found = self._in_all_cases()
        plain = {S.true: "true", S.false: "false", None: "undecided"}
        verdict = Words(plain[found.truth]) if found.truth in plain else Words("true only for {}", found.truth)
        return found._replace(reason=Words.join(": ", [verdict, found.reason]))

    def _in_all_cases(self) -> Finding:
        if is_abstract(X := self.args[0]):
            return Finding(None, Words("the law is not given"))
        with assuming(*standing_facts(X)):
            cases = explore(lambda: self.examine(X))
        findings = [case.result or Finding(None, Words("the tail is not found")) for case in cases]
        truths = {finding.truth for finding in findings}
        if len(truths) == 1 or None in truths:
            return min(findings, key=lambda finding: finding.truth is not None)
        true = [(case, finding) for case, finding in zip(cases, findings, strict=True) if finding.truth is S.true]
        return true[0][1]._replace(truth=union([case.conditions for case, _ in true]))

    def examine(self, X: Expr) -> Finding:
        """The finding in the current case."""
        raise NotImplementedError


class HeavyTailed(_TailProperty):
    """True if the moment generating function is infinite at every positive point.

    >>> HeavyTailed(LogNormal(mu=0, sigma=1)).doit()
    True
    """

    latex_form, text_form = r"{0}\text{{ is heavy-tailed}}", "{0} is heavy-tailed"

    def examine(self, X: Expr) -> Finding:
        r = fresh("r", X, positive=True)
        end, positive = mgf_end(X), Gt(r, 0, evaluate=False)
        if end == 0:
            return Finding(S.true, Words("{} is infinite for all {}", mgf(X, r), positive))
        return Finding(S.false, Words("{} is finite for {}", mgf(X, r), positive if end is oo else r < end))


class Subexponential(HeavyTailed):
    """True if a large sum of copies comes from one large copy: P(X1 + X2 > x) ~ 2 P(X > x).

    >>> Subexponential(Weibull(shape=0.5, scale=1)).doit()
    True
    """

    latex_form, text_form = r"{0}\text{{ is subexponential}}", "{0} is subexponential"

    def examine(self, X: Expr) -> Finding:
        """A tail built from powers, logarithms and exponentials has an eventually monotone hazard rate.

        If it also falls more slowly than exp(-x/ln²x), Pitman's integral converges. So does Klüppelberg's, which
        puts a law with a finite mean in the class S*.
        """
        if (heavy := super().examine(X)).truth is S.false:
            return Finding(S.false, Words.join(", so ", [heavy.reason, Words("the tail is light")]))
        x, parts = survival_pieces(_unrounded(X))
        tail, y = parts[-1][1], fresh("x", X, positive=True)
        least = exp(-y / log(y) ** 2)
        smooth, tail = is_smooth(tail, x) and not tail.has(TrigonometricFunction), tail.xreplace({x: y})
        # The density bounds the tail from below, and often has the plainer formula.
        if not smooth or all(limit(tidy(f) / least, y, oo, -1) is not oo for f in (tail, -tail.diff(y))):
            return Finding(None, Words("the tail is heavy, but Pitman's criterion does not apply"))
        line = Line(Gt(tail, least, evaluate=False), Words("for large {}", y))
        return Finding(S.true, Words("Pitman's criterion"), (line,))
