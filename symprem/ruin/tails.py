"""Light, heavy and subexponential tails."""

from typing import Any

from sympy import Expr, Gt, Piecewise, S, Symbol, exp, log, oo

from symprem.algebra.cases import explore, union
from symprem.algebra.equations import closed_roots
from symprem.algebra.exact import expression, fresh
from symprem.algebra.growth import limit
from symprem.algebra.infinity import settle
from symprem.algebra.ordering import order_key
from symprem.algebra.pieces import Span, checked_pieces, pieces
from symprem.algebra.signs import ZERO, assuming, signs
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import raise_failure
from symprem.core.calculus import as_function
from symprem.core.claim import Claim, Finding
from symprem.core.rewriting import is_abstract, standing_facts
from symprem.core.rules import Line, Words
from symprem.errors import UndecidedError
from symprem.laws.phase_type import PhaseType
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.derived_laws import Mixture
from symprem.probability.distribution import is_smooth, survival_pieces
from symprem.ruin.models import mgf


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


def explicit(f: Expr, r: Symbol) -> tuple[Expr, Expr]:
    """A formula for a generating function from r = 0 up to where it stops being finite, and that point."""
    span = Span(S.Zero, oo)
    finite = []
    for part, formula in pieces(as_function(f, r, span), r, span):
        raise_failure(formula)
        with part.containing(r):
            if settle(formula) is oo:
                break
        finite.append((part, _pinned(formula, f)))
    if not finite:
        return oo, S.Zero
    last, formula = finite[-1]
    return Piecewise(*((value, r < part.high) for part, value in finite[:-1]), (formula, True)), last.high


def laplace_transform(X: Expr, s: Symbol) -> Expr:
    """A formula for E[exp(-sX)], for small positive s."""
    span = Span(S.Zero, oo)
    return _pinned(checked_pieces(as_function(mgf(X, -s), s, span), s, span)[0][1], X)


class _TailProperty(Claim):
    def __new__(cls, X: Any) -> Any:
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
    """True if the moment generating function is infinite at every positive point."""

    latex_form, text_form = r"\operatorname{{HeavyTailed}}\left({0}\right)", "HeavyTailed({0})"

    def examine(self, X: Expr) -> Finding:
        r = fresh("r", X, positive=True)
        end, positive = explicit(mgf(X, r), r)[1], Gt(r, 0, evaluate=False)
        if end == 0:
            return Finding(S.true, Words("{} is infinite for all {}", mgf(X, r), positive))
        return Finding(S.false, Words("{} is finite for {}", mgf(X, r), positive if end is oo else r < end))


class Subexponential(HeavyTailed):
    """True if a large sum of copies comes from one large copy: P(X1 + X2 > x) ~ 2 P(X > x)."""

    latex_form, text_form = r"\operatorname{{Subexponential}}\left({0}\right)", "Subexponential({0})"

    def examine(self, X: Expr) -> Finding:
        """A tail built from powers, logarithms and exponentials has an eventually monotone hazard rate.

        If it also falls more slowly than exp(-x/ln²x), Pitman's integral converges. So does Klüppelberg's, which
        puts a law with a finite mean in the class S*.
        """
        if (heavy := super().examine(X)).truth is S.false:
            return Finding(S.false, Words.join(", so ", [heavy.reason, Words("the tail is light")]))
        x, parts = survival_pieces(X)
        tail, y = parts[-1][1], fresh("x", X, positive=True)
        floor = exp(-y / log(y) ** 2)
        smooth, tail = is_smooth(tail, x), tail.xreplace({x: y})
        # The density bounds the tail from below, and often has the plainer formula.
        if not smooth or all(limit(tidy(f) / floor, y, oo, -1) is not oo for f in (tail, -tail.diff(y))):
            return Finding(None, Words("the tail is heavy, but Pitman's criterion does not apply"))
        line = Line(Gt(tail, floor, evaluate=False), Words("for large {}", y))
        return Finding(S.true, Words("Pitman's criterion"), (line,))
