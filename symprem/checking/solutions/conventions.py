"""The letters that books use without saying so: those of a law's parameters, and those of each topic."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from sympy import Basic, Dummy, Eq, Expr, S, Symbol, Tuple, exp, preorder_traversal, sqrt

from symprem.algebra.special.normal import PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.checking.problem import Problem
from symprem.checking.solutions.meanings import Meaning, Meanings, Trust, key_of
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, fix, risks_in
from symprem.core.solving import Solution
from symprem.data.observations import Data, Insufficient, Observed
from symprem.errors import SympremError
from symprem.language.functions import function_named
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.normal import Normal
from symprem.probability.derived_laws import Given
from symprem.probability.hazard import Hazard
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import MGF, PDF, PGF, SD, Conditional, E, MeanExcess, P
from symprem.render.naming import all_risks

GUESS, LIKELY, FIRM = Trust
# By a parameter's keyword: the letters that all books agree on, then those that some use.
_LETTERS = {
    "shape": ("α", "a k r τ γ"),
    "scale": ("θ", "λ β b"),
    "rate": ("λ β", "θ b"),
    "mean": ("", "μ λ θ m"),
    "sd": ("σ", ""),
    "minimum": ("θ", "x_m x_0 m c β"),
    "success": ("", "p"),
    "n": ("", "n m"),
    "p": ("", "p q"),
    "low": ("", "a"),
    "high": ("", "b θ"),
}
_FUNCTIONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "f": PDF,
    "p": PDF,
    "g": PDF,
    "F": lambda X, x: P(x >= X),
    "S": lambda X, x: P(x < X),
    "Fbar": lambda X, x: P(x < X),
    "M": MGF,
    "e": MeanExcess,
    "h": Hazard,
    "G": PGF,
    "F^-1": lambda X, level: VaR(X, level=level),
}


class Conventions:
    """`roots` are the values of the letters that stand for an unknown."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.values: Meanings = defaultdict(list)
        self.functions: Meanings = defaultdict(list)
        self.indexed: Meanings = defaultdict(list)
        self.roots: dict[str, Expr] = {}
        self.likelihoods: dict[Expr, bool] = {}
        """The likelihood and its logarithm, which count up to a constant; True for the logarithm."""
        self._symbols = {key_of(name): s for name, s in problem.scope.names.items() if isinstance(s, Symbol)}
        self._declared = set(self._symbols)
        self.standard_normal = Normal(mean=0, sd=1, name="Z")
        self.nodes = list(dict.fromkeys(preorder_traversal(Tuple(problem.quantity, *problem.steps[:2]))))
        self.risks = [self.opened(risk) for risk in all_risks(problem.quantity) if not risk.is_hidden]
        self.parameters = {part for risk in self.risks for part in risk.parameter_risks}
        self.data = next((node for node in self.nodes if isinstance(node, Data)), None)
        self.subjects = list(dict.fromkeys(map(self.opened, self._subjects())))
        topics = (self._unknowns, self._fitting, self._credibility, self._ruin, self._data, self._laws, self._risks)
        for topic in topics:
            with suppress(SympremError, Insufficient):
                topic()

    def symbol(self, key: str) -> Symbol:
        """A variable of the solution's own. An index is whole."""
        kind = {"integer": True} if key in ("i", "j", "k", "n") else {}
        return self._symbols.setdefault(key, Symbol(key, positive=True, **kind))

    def is_symbol(self, key: str) -> bool:
        """Whether the worksheet has it as one."""
        return key in self._declared

    def payments(self, key: str) -> list[Expr]:
        """Y^L is the payment on a loss, and Y^P the same given that there is one."""
        kinked = [X for X in self.subjects if not isinstance(X, RandomVariable)]
        given = [X for X in self.subjects if isinstance(X, Given)]
        losses = [*(X.risk * Indicator(X.occurrence) for X in given), *kinked]
        return {"^L": losses, "^P": [*given, *(Given(X, X > 0) for X in kinked)]}.get(key[-2:], [])

    def opened(self, expr: Basic) -> Basic:
        """With the unknowns of a fit or of an equation as the symbols that a solver writes for them."""
        return expr.xreplace({x: self.symbol(key_of(x.name)) for x in expr.free_symbols if isinstance(x, Dummy)})

    def of_kind(self, *names: str) -> list[Any]:
        """By name, so that no topic is imported that the problem does not use."""
        return [node for node in self.nodes if any(kind.__name__ in names for kind in type(node).__mro__)]

    def _offer(self, keys: str, value: Any, trust: Trust = LIKELY, table: Meanings | None = None) -> None:
        for key in keys.split():
            known = (self.values if table is None else table)[key]
            known += [Meaning(value, trust)] * all(meaning.value != value for meaning in known)

    def _subjects(self) -> Iterator[Expr]:
        """The random expressions that a solver may have a letter of their own for."""
        for node in self.nodes:
            if isinstance(node, Conditional) and node.given.is_Relational and isinstance(node.args[0], Expr):
                yield Given(node.args[0], node.given)
            is_holder = isinstance(node, Quantity | RandomVariable) or node.is_Relational
            for part in node.args if is_holder else ():
                if isinstance(part, Expr) and risks_in(part) and not any(r.is_hidden for r in risks_in(part)):
                    yield part
            if isinstance(node, Quantity) and isinstance(part := getattr(node, "integrand", None), Expr):
                yield from [part] * (not isinstance(node, Conditional | MGF | PGF))
            if isinstance(node, MeanExcess):
                yield Given(node.args[0] - node.args[1], node.args[0] > node.args[1])

    def _laws(self) -> None:
        for law in (risk for risk in self.risks if isinstance(risk, ContinuousLaw | CountLaw)):
            values = dict(zip(law.tag.spelling, law.args[1:], strict=True))
            values |= {parameter.name: getattr(law, parameter.name) for parameter in law.declared}
            if "rate" in values:
                values.setdefault("scale", 1 / values["rate"])
            if "success" in values:
                values |= {"beta": 1 / values["success"] - 1, "q": 1 - values["success"]}
            for keyword, value in values.items():
                usual, rarer = _LETTERS.get(keyword, (key_of(keyword), ""))
                if keyword == "mean":
                    usual += " λ" * isinstance(law, CountLaw) + " μ" * isinstance(law, Normal)
                for key in usual.split():
                    self._offer(key, value, GUESS if key.isascii() else LIKELY)
                self._offer(rarer, value, GUESS)
            if "p" in values:
                self._offer("q", 1 - values["p"], GUESS)
            if isinstance(law, CountLaw):
                second, third = (P(Eq(law, k)) / P(Eq(law, k - 1)) for k in (2, 3))
                self._offer("a", 3 * third - 2 * second, GUESS)
                self._offer("b", 6 * (second - third), GUESS)

    def _risks(self) -> None:
        for X in dict.fromkeys([*self.risks, *self.subjects]):
            usual = FIRM if [X] == self.risks else LIKELY
            label = key_of(getattr(X, "label", ""))
            self._offer("μ", E(X), GUESS)
            self._offer("σ", SD(X), GUESS)
            self._offer("CV", SD(X) / E(X), GUESS)
            if label:
                self._offer(f"μ_{label}", E(X))
                self._offer(f"σ_{label}", SD(X))
            for name, function in _FUNCTIONS.items():
                self._offer(name, partial(function, X), usual if name[0] in "fFSM" else GUESS, self.functions)
            self._offer("p f g", partial(PDF, X), GUESS, self.indexed)
            self._offer("m μ", lambda k, X=X: E(X**k), GUESS, self.indexed)
            self._offer("x π q", lambda level, X=X: VaR(X, level=level), GUESS, self.indexed)
        for X in self.risks:
            for parameter in X.parameter_risks[: len(X.parameter_risks) == 1]:
                self._offer("π u", partial(PDF, parameter), GUESS, self.functions)
                self._offer("f| p|", lambda x, y, X=X, T=parameter: PDF(fix(X, {T: y}), x), GUESS, self.functions)
                self._offer("μ m", lambda y, X=X, T=parameter: E(fix(X, {T: y})), GUESS, self.functions)
        for node in self.of_kind(AtLevel.__name__):
            self._offer(type(node).__name__, node)
            self._offer("p q α", node.args[1], GUESS)
        self._offer("z", PhiInverse, LIKELY, self.indexed)
        self._offer("z", lambda tail: PhiInverse(1 - tail), LIKELY, self.indexed)

    def _unknowns(self) -> None:
        for node in self.problem.quantity.atoms(Solution):
            if not node.free_symbols - self.problem.quantity.free_symbols:
                self.roots[key_of(node.parts()[0].name)] = node

    def _data(self) -> None:
        if (data := self.data) is not None:
            self._offer("n", data.size)
            if isinstance(data, Observed):
                self._offer("n", data.exact.size, GUESS)
            if not data.events:
                self._offer("xbar Xbar Nbar ybar Ybar", data.mean)

    def _fitting(self) -> None:
        for node in self.of_kind("OfFit")[:1]:
            from symprem.algebra.systems.opaque import written_out
            from symprem.fitting.estimation.estimates import Estimate, solved

            for place, unknown in enumerate(node.problem.unknowns):
                key = key_of(unknown.name)
                self.roots[key] = self.roots[f"{key}hat"] = Estimate.build(node.problem, place)
            if (formula := solved(node.problem).log_likelihood) is not None:
                ell = self.opened(written_out(formula))
                unknowns = [self.symbol(key_of(unknown.name)) for unknown in node.problem.unknowns]
                self.likelihoods = {ell: True, exp(ell): False}
                for keys, value, trust in (("ℓ", ell, FIRM), ("L", exp(ell), FIRM), ("l L", ell, LIKELY)):
                    self._offer(keys, value, trust)
                    self._offer(keys, partial(_at, value, unknowns), trust, self.functions)

    def _credibility(self) -> None:
        for node in self.of_kind("FromData", "_OfModel", "CredibilityFactor", "Predictive")[:1]:
            X = self.opened(node.risk if isinstance(node, RandomVariable) else node.args[0])
            within, between = (function_named(name)(X) for name in ("EPV", "VHM"))
            self._offer("EPV EVPV", within, FIRM)
            self._offer("VHM", between, FIRM)
            self._offer("k K", function_named("BuhlmannK")(X))
            self._offer("μ m", E(X))
            self._offer("v", within, GUESS)
            self._offer("a", between, GUESS)
            self._offer("s", sqrt(within), GUESS)
            size = self.data.size if self.data is not None else node.args[1] if node.args[1:] else None
            if size is not None:
                self._offer("n", size)
                self._offer("Z z", function_named("CredibilityFactor")(X, size))
            for parameter in X.parameter_risks if self.data is not None and isinstance(X, RandomVariable) else ():
                after = function_named("Posterior")(parameter, X, self.data)
                self._offer("π| f| p| u|", lambda x, *data, after=after: PDF(after, x), GUESS, self.functions)
        for node in self.of_kind("_Standard")[:1]:
            self._offer("z", PhiInverse((1 + node.args[2]) / 2))
            self._offer("k r", node.args[1], GUESS)
            self._offer("p P", node.args[2], GUESS)

    def _ruin(self) -> None:
        for model in self.of_kind("CramerLundberg", "SparreAndersen", "DiscreteSurplus")[:1]:
            model = self.opened(model)
            self.roots["R"] = function_named("AdjustmentCoefficient")(model)
            self._offer("ψ Ψ", partial(function_named("RuinProbability"), model), FIRM, self.functions)
            self._offer("λ", model.frequency)
            self._offer("c", model.premium)
            self._offer("μ m", E(model.claims))
            self._offer("θ η ρ", model.premium / model.outgo - S.One)


def _at(formula: Expr, unknowns: list[Symbol], *values: Expr) -> Expr:
    """Books list the unknowns in any order."""
    return formula if set(values) <= set(unknowns) else formula.xreplace(dict(zip(unknowns, values, strict=False)))
