"""What every solution of one problem can draw on: the meanings of names, and the values of quantities."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

from sympy import Add, Basic, Dummy, Expr, S, Sum, Symbol

from symprem.algebra.budget import within_budget
from symprem.algebra.notation import Notation
from symprem.algebra.spelled import Called, done
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.checking.judging.judge import nameless
from symprem.checking.problem import Problem, as_number
from symprem.checking.solutions.conventions import Conventions
from symprem.checking.solutions.meanings import NAME, Meaning, Trust, key_of
from symprem.core.quantity import Quantity
from symprem.core.rewriting import pending, value_of
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.solving import Solution
from symprem.errors import SympremError, UndefinedError
from symprem.language.solutions.document import document
from symprem.pages.derivation import Derivation
from symprem.probability.quantiles import VaR
from symprem.render.printers import to_latex, to_text
from symprem.render.style import Style, styled

_BUDGET = 3_000_000
_MOST_TERMS, _MOST_REMEMBERED = 60, 5000
# The grammar reads these whatever their arguments are.
_READABLE = "E P Var SD Cov Corr MGF PGF CGF PDF VaR TVaR CTE Cumulant StopLoss LimitedMean MeanExcess Skewness".split()


class Background:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.conventions = problem, Conventions(problem)
        self.values, self.roots = self.conventions.values, self.conventions.roots
        self.notations: dict[str, Expr] = {}
        """Patterns for what the problem's own page writes and the grammar does not know."""
        self._worked: dict[Basic, Basic] = {problem.quantity: problem.truth} if problem.kind == "formula" else {}
        self._asked = nameless(problem.quantity)
        with suppress(SympremError):
            self._learn_the_page()
        for name, value in problem.scope.names.items():
            if isinstance(value, Basic) and not isinstance(value, Symbol):
                trust = Trust.FIRM if name in problem.scope.declared else Trust.LIKELY
                is_function = callable(value) and not isinstance(value, RandomVariable)
                table = self.conventions.functions if is_function else self.values
                value = self.conventions.opened(value)
                others = [known for known in table[key_of(name)] if known.value != value]
                table[key_of(name)] = [Meaning(value, trust), *others]
        for stand_in in self.conventions.of_kind("Approximation"):
            # P(S > x) is then asked of the approximation, which has the moments of S.
            whole = self.conventions.opened(stand_in.risk)
            for known in self.values.values():
                if known and known[0].value == whole:
                    known.insert(0, Meaning(self.conventions.opened(stand_in), known[0].trust))

    def is_asked(self, expr: Basic) -> bool:
        return expr == self.problem.quantity or isinstance(expr, Quantity) and nameless(expr) == self._asked

    def work(self, expr: Basic) -> Basic:
        """With a value in the place of each quantity, integral and sum."""
        if expr in self._worked:
            return self._worked[expr]
        if short := [node for node in expr.atoms(Sum) if _is_short(node)]:
            return self.work(expr.xreplace({node: _term_by_term(node) for node in short}))
        values = {node: self._value(node) for node in pending(expr)}
        failed = next((value for value in values.values() if isinstance(value, Undecided | Undefined)), None)
        return expr.xreplace(values) if failed is None else failed

    def _value(self, node: Basic) -> Basic:
        def compute() -> Basic:
            try:
                return as_number(value_of(node))
            except UndefinedError as error:
                return Undefined(error)
            except SympremError as error:
                return Undecided(error)

        if node not in self._worked:
            found = within_budget(compute, _BUDGET)
            if len(self._worked) > _MOST_REMEMBERED:
                self._worked.popitem()
            self._worked[node] = Undecided("it takes too long") if found is None else found
        return self._worked[node]

    @cached_property
    def unknowns(self) -> list[Expr]:
        """What an equation in a letter of the solver's own may be about."""
        nodes = [node for node in self.conventions.nodes if isinstance(node, Solution | VaR)]
        nodes += [VaR(node.args[0], level=node.args[1]) for node in self.conventions.of_kind("AtLevel")]
        own = self.problem.quantity.free_symbols
        found = [*[self.problem.quantity] * (self.problem.kind == "formula"), *self.roots.values(), *nodes]
        return [node for node in dict.fromkeys(found) if node.free_symbols <= own]

    def _learn_the_page(self) -> None:
        """A solver may use the letters and the notation of the problem's derivation."""
        from symprem.pages.sheet import mathematics

        blocks = Derivation(self.problem.quantity, phrasing=self.problem.phrasing).blocks()
        shown = (pair for block in blocks for expr in mathematics(block) for pair in _named(expr))
        with styled(next((block for block in blocks if isinstance(block, Style)), Style())):
            for name, meaning in dict.fromkeys(shown):
                meaning = self.conventions.opened(done(meaning))
                for form in dict.fromkeys((_plain(f"${to_latex(name)}$"), _plain(to_text(name)))):
                    self._learn(form, meaning)
        self.notations = dict(sorted(self.notations.items(), key=lambda entry: -len(entry[0])))

    def _learn(self, form: str, meaning: Expr) -> None:
        if re.fullmatch(NAME, form):
            known = self.values[key_of(form)]
            is_said = any(isinstance(other.value, RandomVariable) and other.trust for other in known)
            if key_of(form) not in self.roots and not is_said:
                trust = max([Trust.LIKELY, *(other.trust for other in known if other.value == meaning)])
                known[:] = [Meaning(meaning, trust), *(other for other in known if other.value != meaning)]
        elif (
            isinstance(meaning, Quantity)
            and not risks_in(meaning)
            and not meaning.free_symbols & meaning.atoms(Dummy)
            and (type(meaning).__name__ not in _READABLE or re.search(r"data|xbar|_[{(][^})]*\|", form))
        ):
            self.notations.setdefault(" ?".join(map(re.escape, form.replace(" ", ""))), meaning)


@lru_cache(maxsize=64)
def background_of(problem: Problem) -> Background:
    return Background(problem)


@lru_cache(maxsize=1024)
def _plain(printed: str) -> str:
    return document(printed).source.text.strip()


def _named(expr: Basic) -> Iterator[tuple[Basic, Basic]]:
    """Each name or notation in a displayed expression, with what it stands for."""
    if isinstance(expr, Called):
        name, meaning = expr.args
        if meaning.has(Quantity, RandomVariable) and not isinstance(name, Dummy):
            yield name, meaning
        yield from () if isinstance(name, RandomVariable) else _named(name)
    elif isinstance(expr, RandomVariable):
        yield expr, expr
    else:
        yield from [(expr, expr)] * isinstance(expr, Quantity)
        for part in expr.shown() if isinstance(expr, Notation) else expr.args:
            yield from _named(part) if isinstance(part, Basic) else ()


def _is_short(node: Sum) -> bool:
    _, low, high = node.limits[-1]
    return bool(low.is_Integer and high.is_Integer and -1 <= high - low < _MOST_TERMS)


def _term_by_term(node: Sum) -> Expr:
    *inner, (k, low, high) = node.limits
    term = Sum(node.function, *inner) if inner else node.function
    return Add(*(term.xreplace({k: S(j)}) for j in range(low, high + 1)))
