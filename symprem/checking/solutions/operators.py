"""The calculus that a worked solution shows: evaluation brackets, derivatives, limits, and sums over the data."""

import re
from collections.abc import Callable

from sympy import Add, Dummy, Expr, Integral, Mul, S, Sum

from symprem.algebra.laplace.residues import as_fraction, factors_of, inverse_laplace, partial_fractions
from symprem.checking.solutions.comparing import variables
from symprem.checking.solutions.meanings import key_of
from symprem.checking.solutions.reader import Reader
from symprem.data.observations import Observed
from symprem.language.answers.calculus import written_product
from symprem.language.answers.scope import spellings
from symprem.language.functions import function_named

_LETTER = r"[^\W\d_]+(?:_\w)?"
_ORDER = r"(?:\^\{?[0-9]\}?)? ?"
_DERIVATIVE = (
    rf"\\frac ?\{{ ?[d∂]{_ORDER}(?P<of>[^{{}}]*)\}} ?\{{ ?[d∂] ?(?P<x>{_LETTER}) ?(?:\^\{{?(?P<order>[0-9])\}}?)? ?\}}"
)
_PLAIN_DERIVATIVE = rf"[d∂]{_ORDER}(?P<of>(?<=∂)[ℓlL]|)/[d∂](?P<x>{_LETTER})(?:\^\{{?(?P<order>[0-9])\}}?)?"
_OBSERVATION = r"\b([xXyYkdu])_\{?[ij]\}?"
_MOST_OBSERVATIONS = 500


class Operators(Reader):
    def atom(self) -> Expr:
        if self.peek() == "[" and self._has_ends(self.partners[self.next] + 1):
            x, bound = self._running(self.partners[self.next] + 1)
            with self.setting(bound=bound):
                formula = self._bracket()
            return self._between(formula, x)
        if (found := self.sees(_DERIVATIVE) or self.sees(_PLAIN_DERIVATIVE)) and self._is_derivative(found):
            return self._derivative(found)
        if found := self.sees(rf"lim ?(?:_ ?\{{|\[) ?({_LETTER}) ?→"):
            self.position, x = found.end(), Dummy(found[1], positive=True)
            point, _ = self.expression(), self.take(r"(?:\^?\{?[-+]\}?)?[]}]")
            with self.setting(bound=self.bound | dict.fromkeys(spellings(found[1]), x)):
                self.is_open = True
                return function_named("Limit")(self.product(), x, point)
        if self.take(r"L ?\^\{?\(?-1\)?\}? ?(?=\[)"):
            return self._inverse_laplace()
        if self.sees(r"Σ ?[^\[_]") and re.search(_OBSERVATION, self.text[self.next : self.end]):
            self.take("Σ")
            return self.series()
        return super().atom()

    def _inverse_laplace(self) -> Expr:
        s, bound = self._binding("s", positive=True)
        with self.setting(bound=bound):
            transform = self._bracket()
        at, fraction = self.atom(), as_fraction(self.background.work(transform), s)
        if fraction is None or fraction[0].degree() >= fraction[1].degree():
            raise self.error("only a proper rational transform is inverted")
        constant, factors = factors_of(fraction[1])
        self.is_open = True
        return inverse_laplace(partial_fractions(fraction[0].as_expr() / constant, factors, s), at)

    def integral(self) -> Expr:
        with self.setting(in_quantity=False):
            value = super().integral()
        self.is_open = True
        self.ledger.variable = value.variables[-1].name if isinstance(value, Integral) else self.ledger.variable
        return value

    def sum(self) -> Expr:
        """A bar with ends after it evaluates the terms before it that hold the variable."""
        bar = re.compile(r"\| ?[_^]").search(self.outline(self.position, self.end))
        if not bar:
            return super().sum()
        x, bound = self._running(self.position + bar.start() + 1)
        done, terms = list[Expr](), list[Expr]()
        with self.setting(bound=bound):
            while not (done or terms) or self.peek() in ("+", "-"):
                terms.append(self.product())
                if self.take(r"\|(?= ?[_^])"):
                    reach = len(terms) if self.choose("|", 2) else sum(term.has(x) for term in terms)
                    done += [*terms[: len(terms) - reach], self._between(Add(*terms[len(terms) - reach :]), x)]
                    terms = []
        return Add(*done, *terms)

    def _has_ends(self, position: int) -> bool:
        return bool(re.match(r" ?(?:_(?!\{?\+)|\^(?:□+|\w+) ?_)", self.outline(position, self.end)))

    def _running(self, ends: int) -> tuple[Dummy, dict[str, Dummy]]:
        """The variable is named in the ends, or else it is that of the integral before."""
        named = re.compile(rf" ?[_^] ?\{{ ?({_LETTER}) ?=").match(self.text, ends)
        return self._binding(named[1] if named else self.ledger.variable, positive=True)

    def _between(self, formula: Expr, x: Dummy) -> Expr:
        if not formula.has(x) and len(others := variables(self.background, formula)) == 1:
            (x,) = others
        if not formula.has(x):
            raise self.error("it is not clear which letter these ends are for")
        ends = {}
        while side := self.take("[_^]"):
            if self.take(rf"\{{ ?{_LETTER} ?="):
                ends[side] = self.expression()
                self.expect("}")
            else:
                ends[side] = self.atom()
        if len(ends) < 2:
            return self._at(formula, x, *ends.values())
        return self._at(formula, x, ends["^"]) - self._at(formula, x, ends["_"])

    def _at(self, formula: Expr, x: Dummy, end: Expr) -> Expr:
        value = S.NaN if end.is_infinite else formula.xreplace({x: end})
        if end.is_nonpositive and end.is_infinite:
            return function_named("Limit")(formula.xreplace({x: -x}), x, -end)
        is_plain = not value.has(S.NaN, S.ComplexInfinity) and not (end == 0 and value.has(S.Zero))
        return value if is_plain else function_named("Limit")(formula, x, end)

    def _is_derivative(self, found: re.Match[str]) -> bool:
        return "∂" in found[0] or not found["of"].strip() or not self._has_value("d")

    def _derivative(self, found: re.Match[str]) -> Expr:
        key = key_of(found["x"])
        x = self.bound_keys.get(key) or self.local.get(key) or self.conventions.symbol(key)
        with self.setting(local=self.local | {key: x}):
            if found["of"].strip():
                with self.setting(position=found.start("of"), end=found.end("of")):
                    body = self.expression()
                self.position = found.end()
            else:
                self.position = found.end()
                body = self.product()
        self.is_open = True
        return self.derivative(body, x, int(found["order"] or 1))

    def series(self, kind: Callable[..., Expr] = Sum) -> Expr:
        data = self.conventions.data
        if not re.search(_OBSERVATION, self.text[self.next : self.end]) or data is None:
            self.is_open = True
            return super().series(kind)
        self.take(r"_ ?(?:\{ ?[ij] ?(?:= ?1 ?)?\}|[ij])")
        size = self.exponent() if self.take(r"\^") else None
        letters = {letter: Dummy(letter, positive=True) for letter in "xXyYkdu"}
        bound = {f"{letter}_{index}": x for letter, x in letters.items() for index in "ij"}
        with self.setting(bound=self.bound | bound):
            term = self.product()
        if len(used := [x for x in letters.values() if term.has(x)]) != 1:
            raise self.error("it is not clear which values this runs over")
        (x,) = used
        self.is_open = True
        if not isinstance(data, Observed):
            return data.total(term, x) if kind is Sum else self._refuse("the single observations are not given")
        parts = {"d": [data.truncation], "u": [data.censored]}.get(x.name, [data.exact])
        parts += [data.censored] * (parts == [data.exact] and bool(data.censored.width) and bool(self.choose("x_i", 2)))
        if sum(values.width for values in parts) > _MOST_OBSERVATIONS:
            raise self.error("there are too many observations to follow this")
        if size is not None and size.is_Integer and size != sum(values.size for values in parts):
            raise self.error("it is not clear which values this runs over")
        pairs = [(term.xreplace({x: value}), count) for values in parts for value, count in values.pairs()]
        return (
            Mul(*(value**count for value, count in pairs))
            if kind is written_product
            else Add(*(v * n for v, n in pairs))
        )
