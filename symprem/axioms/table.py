"""The table of principles against properties."""

from typing import Any

from sympy import Basic, Dummy, Lambda, Max, Min, Rational, S, Symbol

from symprem.algebra.exact import switch
from symprem.axioms.by_cases import verdict_words
from symprem.axioms.formulas import X
from symprem.axioms.holds import Holds, claim_words, definition, principle
from symprem.axioms.properties import BUNDLES, PROPERTIES, property_name
from symprem.axioms.verdicts import judge
from symprem.core.record import Record
from symprem.core.rules import Heading, Table, Words, Working
from symprem.premiums import classical, distortion, utility
from symprem.premiums.principle import PremiumPrinciple


def classical_principles() -> list[PremiumPrinciple]:
    """Fourteen principles. A loading is any positive number; a function, a level or a weight is one example."""
    theta, alpha, beta, h = (Symbol(name, positive=True) for name in ("theta", "alpha", "beta", "h"))
    x, s = Dummy("x", real=True, dummy_index=710), Dummy("s", real=True, dummy_index=711)
    return [
        classical.NetPrinciple(),
        classical.ExpectedValuePrinciple(theta),
        classical.VariancePrinciple(alpha),
        classical.StandardDeviationPrinciple(beta),
        classical.EsscherPrinciple(h),
        classical.QuantilePrinciple(level=Rational(95, 100)),
        utility.MeanValuePrinciple(Lambda(x, x + x**2)),
        classical.MaximalLossPrinciple(),
        utility.ZeroUtilityPrinciple(Lambda(x, x + Min(x + 1, 0))),
        classical.ExponentialPrinciple(alpha),
        distortion.DistortionPrinciple(Lambda(s, 2 * s - s**2)),
        distortion.ProportionalHazardPrinciple(S.Half),
        utility.SwissPrinciple(Lambda(x, x + Max(x - 1, 0)), S.Half),
        classical.DutchPrinciple(theta=S.Half, alpha=2),
    ]


class Axioms(Record):
    """The verdicts on all fifteen properties, for some principles or by default for fourteen classical ones.

    Each property is a field, whose value is the claim that `Holds` makes.

    >>> Axioms(VariancePrinciple(1)).scale.doit()
    False
    """

    def __init__(self, *principles: PremiumPrinciple, proofs: bool = False) -> None:
        switch(proofs, "Axioms: proofs")
        self.principles = [principle(H, "Axioms") for H in principles] or classical_principles()
        self._proofs = proofs

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(PROPERTIES)

    def __getattr__(self, name: str) -> Basic | list[Basic]:
        """A property's claim, or for several principles the list of them."""
        if name not in PROPERTIES and name not in BUNDLES:
            raise AttributeError(f"Axioms has no property '{name}'")
        claims = [Holds(H, name) for H in self.principles]
        return claims[0] if len(claims) == 1 else claims

    def item(self, key: Any) -> Any:
        return getattr(self, property_name(key, "Axioms"))

    __getitem__ = item

    def summary(self) -> Working:
        blocks = self._row() if len(self.principles) == 1 else self._grid()
        for H in self.principles if self._proofs else ():
            blocks += (Heading(_title(H), 2), definition(H)) * (len(self.principles) > 1)
            for name in PROPERTIES:
                blocks += (claim_words(H, name), *judge(H).working(name))
        return blocks

    def _row(self) -> Working:
        court = judge(H := self.principles[0])
        rows = tuple(
            (S(claim.number), Words(claim.title), verdict_words(court.truth(name)))
            for name, claim in PROPERTIES.items()
        )
        return definition(H), Table((Words(""), Words("property"), Words("verdict")), rows)

    def _grid(self) -> Working:
        notes: dict[Basic, str] = {}

        def mark(truth: Basic | None) -> Words:
            if truth in (S.true, S.false, None):
                return Words({S.true: "Y", S.false: "-", None: "?"}[truth])
            return Words(notes.setdefault(truth, f"c{len(notes) + 1}"))

        header = (Words("principle"), *(S(claim.number) for claim in PROPERTIES.values()))
        rows = tuple((Words(_title(H)), *(mark(judge(H).truth(name)) for name in PROPERTIES)) for H in self.principles)
        formulas = tuple((Words(_title(H)), H.formula(X)) for H in self.principles)
        key = ", ".join(f"{claim.number} {claim.title}" for claim in PROPERTIES.values())
        return (
            Table(header, rows),
            Words(f"Y is proved, a dash is refuted, and ? would be undecided. The properties are {key}."),
            *(Words(f"{label}: true exactly for {{}}.", truth) for truth, label in notes.items()),
            Table((Words("principle"), Words("premium")), formulas),
        )


def _title(H: PremiumPrinciple) -> str:
    title = H.title.removesuffix(" principle").removeprefix("the ")
    return title[0].upper() + title[1:]
