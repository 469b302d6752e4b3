"""Wang's characterisation: a principle with five of the properties is a distortion principle."""

from collections.abc import Iterator
from typing import Self

from sympy import Dummy, Eq, Max, Min, Piecewise, Rational, S

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import Value, expression, free_name
from symprem.algebra.piecewise.profiles import UNIT
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.axioms.by_cases import finding_by_cases, verdict_words
from symprem.axioms.holds import Holds, conjunction, definition, principle
from symprem.axioms.proofs.shapes import vanishes
from symprem.core.calculus import as_function
from symprem.core.claim import Claim, Finding
from symprem.core.domains import PROBABILITY, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, Working, rule
from symprem.errors import UndecidedError
from symprem.laws.counts import Bernoulli
from symprem.premiums.principle import PremiumPrinciple


class ImpliedDistortion(Quantity):
    """The distortion that a principle shows on losses of 0 or 1.

    g(s), the premium for a loss of 1 with probability s. If H is a distortion principle, g is its distortion.

    >>> ImpliedDistortion(DualPowerPrinciple(2), 0.5).doit()
    3/4
    """

    latex_form, text_form = r"g\left({1}\right)", "g({1})"

    def __new__(cls, H: PremiumPrinciple, s: Value) -> Self:
        return cls.build(principle(H, "ImpliedDistortion"), expression(s, "ImpliedDistortion: s"))

    def requirements(self) -> Iterator[Requirement]:
        yield PROBABILITY.require(self.args[1], "s", "ImpliedDistortion")


@rule(ImpliedDistortion, "", Stage.DEFINITION)
def bernoulli_premium(quantity: ImpliedDistortion) -> Rewrite:
    H, s = quantity.args
    if not less(S.Zero, s) or not less(s, S.One):
        return Rewrite(H(S(int(less(S.Zero, s)))), Words("a sure loss"))
    loss = Bernoulli(s, name="I")
    return Rewrite(H(loss), Words("{} is 1 with probability {}, and otherwise 0", loss, s))


class IsProportionalHazard(Claim):
    """Whether H is a distortion principle with g(s) = s^c for some c > 0.

    >>> IsProportionalHazard(DistortionPrinciple(Lambda(s, sqrt(s)))).doit()
    True
    """

    latex_form, text_form = r"H \text{{ is a proportional hazard principle}}", "H is a proportional hazard principle"

    def __new__(cls, H: PremiumPrinciple) -> Self:
        return cls.build(principle(H, "IsProportionalHazard"))

    def finding(self) -> Finding:
        form = Holds(self.args[0], "distortion").finding()
        if form.truth in (S.false, None):
            return form
        power = finding_by_cases(self._is_power, self)
        truth = conjunction([form.truth, power.truth])
        theorem = Words("By the characterisation theorem, its properties make it a distortion principle.")
        return Finding(truth, verdict_words(truth), (definition(self.args[0]), theorem, *power.working))

    def _is_power(self) -> tuple[bool, Working]:
        H, s = self.args[0], Dummy(free_name("s", *self.free_symbols), positive=True)
        g = as_function(ImpliedDistortion(H, s), s, UNIT)
        working: Working = (
            Line(Eq(ImpliedDistortion(H, s), g, evaluate=False), Words("the premium of a Bernoulli risk")),
        )
        with UNIT.containing(s):
            c = tidy(s * g.diff(s) / g) if not g.has(Piecewise, Max, Min, Indicator) else s
            if not c.has(s) and vanishes(g - s**c) and less(S.Zero, c):
                return True, (*working, Words("This is a power, with the exponent {}.", c))
        for p in (Rational(1, n) for n in (2, 3, 10, 1000)):
            square, product = resolve(ImpliedDistortion(H, p**2)), resolve(ImpliedDistortion(H, p)) ** 2
            if not equal(square, product) or not (less(S.Zero, product) and less(product, S.One)):
                sides = ImpliedDistortion(H, p**2), square, ImpliedDistortion(H, p) ** 2, tidy(product)
                text = "For a positive power, {} = {} and {} = {} would be equal and strictly between 0 and 1."
                return False, (*working, Words(text, *sides))
        raise UndecidedError("the distortion is not seen to be a power, nor seen to differ from one")
