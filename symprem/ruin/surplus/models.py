"""Surplus processes. At the moments of claims, each is a random walk with steps claim - premium·wait."""

from collections.abc import Iterator
from typing import ClassVar, Self

from sympy import Expr, Min, S, Tuple, exp
from sympy.printing.printer import Printer

from symprem.algebra.calls import usage
from symprem.algebra.exact import Value, describe, expression
from symprem.core.built import Described
from symprem.core.domains import POSITIVE, POSITIVE_PROBABILITY, REAL, Requirement
from symprem.core.risk import Binder, independent_groups, not_random, risks_in
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.probability.nonnegative import never_negative
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import MGF, E, StopLoss, cumulant, mean

_NOT_GIVEN = Tuple()


def mgf(X: Expr, r: Expr) -> Expr:
    return MGF.build(X, r) if risks_in(X) else exp(r * X)


def independent_draws(value: object, what: str) -> Expr:
    """A risk of which the model takes independent copies."""
    X = expression(value, what)
    if any(risk.parameter_risks for risk in risks_in(X)):
        raise InputError(f"{what} must be independent, but a random parameter would be shared by all; use a Mixture")
    return X


class Model(Binder, Described):
    """Its arguments are the claims, their timing, the premium rate or else the loading, and any retained shares."""

    timing_keyword: ClassVar[str | None] = None

    @classmethod
    def _read(cls, claims: Value, timing: Expr | None, premium: Value | None, loading: Value | None) -> Self:
        name = cls.__name__
        if claims is None or timing is None or (premium is None) == (loading is None):
            middle = f" {cls.timing_keyword}=...," if cls.timing_keyword else ""
            raise InputError(f"write {name}(claims=...,{middle} premium=... or loading=...)")
        income = (
            _NOT_GIVEN if value is None else not_random(value, f"{name}: {key}")
            for key, value in (("premium", premium), ("loading", loading))
        )
        return cls.build(independent_draws(claims, f"{name}: claims"), timing, *income, Tuple())

    def requirements(self) -> Iterator[Requirement]:
        given = (pair for pair in self._keywords() if pair[0] != self.timing_keyword)
        yield from (REAL.require(value, key, type(self).__name__) for key, value in given if not risks_in(value))
        yield from (POSITIVE_PROBABILITY.require(share, "share", "NetOfReinsurance") for share in self.args[4])

    @property
    def claims(self) -> Expr:
        return self.args[0]

    @property
    def loading(self) -> Expr | None:
        return None if self.args[3] == _NOT_GIVEN else self.args[3]

    @property
    def frequency(self) -> Expr:
        """The number of claims per unit of time, in the long run."""
        return self.args[1]

    @property
    def outgo(self) -> Expr:
        return self.frequency * mean(self.claims)

    @property
    def premium(self) -> Expr:
        return self.args[2] if self.loading is None else (1 + self.loading) * self.outgo

    @property
    def load(self) -> Expr:
        """The share of the premium that claims take."""
        return self.outgo / self.premium if self.loading is None else 1 / (1 + self.loading)

    def lundberg_equation(self, r: Expr) -> tuple[Expr, Expr]:
        """Two sides, of which the left is the smaller between 0 and the adjustment coefficient."""
        raise NotImplementedError

    def loss_cumulant(self, k: int) -> Expr:
        """A cumulant of claims less premiums over one period."""
        raise NotImplementedError

    def _keywords(self) -> list[tuple[str, Expr]]:
        given = zip(("claims", self.timing_keyword, "premium", "loading"), self.args[:4], strict=True)
        return [(key, value) for key, value in given if key and value != _NOT_GIVEN]

    def _sympystr(self, printer: Printer) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={printer._print(v)}' for key, v in self._keywords())})"

    def _latex(self, printer: Printer) -> str:
        parts = (rf"\text{{{key}}}={{}}{printer._print(value)}" for key, value in self._keywords())
        return rf"\operatorname{{{type(self).__name__}}}\left({', '.join(parts)}\right)"


class CramerLundberg(Model):
    """Claims arrive as a Poisson process, and premiums flow in at a constant rate.

    The surplus is u + premium·t - (claims up to t), and premium = (1 + loading)·intensity·E[claims].

    >>> model = CramerLundberg(claims=Exponential(mean=1), intensity=3, premium=4)
    >>> RuinProbability(model, 0).doit()
    3/4
    """

    timing_keyword = "intensity"

    @usage("write {}(claims=..., intensity=..., premium=... or loading=...)")
    def __new__(
        cls,
        *,
        claims: Value,
        intensity: Value | None = None,
        premium: Value | None = None,
        loading: Value | None = None,
    ) -> Self:
        # With a loading, the intensity only sets the unit of time.
        intensity = 1 if intensity is None and loading is not None else intensity
        timing = None if intensity is None else not_random(intensity, "CramerLundberg: intensity")
        return cls._read(claims, timing, premium, loading)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield POSITIVE.require(self.frequency, "intensity", "CramerLundberg")

    def lundberg_equation(self, r: Expr) -> tuple[Expr, Expr]:
        if self.loading is not None:
            return mgf(self.claims, r), 1 + self.premium / self.frequency * r
        return self.frequency * mgf(self.claims, r), self.frequency + self.premium * r

    def loss_cumulant(self, k: int) -> Expr:
        return self.frequency * mean(self.claims**k) - (self.premium if k == 1 else 0)

    def description(self) -> Words:
        text = "Copies of the claim {} arrive as a Poisson process of intensity {}, and the premium rate is {}."
        return Words(text, self.claims, self.frequency, self.premium)


class SparreAndersen(Model):
    """The waits between claims are independent copies of one risk.

    The surplus is u + premium·t - (claims up to t), and premium = (1 + loading)·E[claims]/E[waits].

    >>> model = SparreAndersen(claims=Exponential(mean=1), waits=Exponential(mean=2), premium=1)
    >>> AdjustmentCoefficient(model).doit()
    1/2
    """

    timing_keyword = "waits"

    @usage("write {}(claims=..., waits=..., premium=... or loading=...)")
    def __new__(
        cls, *, claims: Value, waits: Value, premium: Value | None = None, loading: Value | None = None
    ) -> Self:
        timing = None if waits is None else independent_draws(waits, "SparreAndersen: waits")
        model = cls._read(claims, timing, premium, loading)
        if len(independent_groups([model.claims, model.waits])) < 2:
            raise InputError("SparreAndersen: claims and waits must be independent, so build them as separate risks")
        return model

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield require_waits(self.waits, "SparreAndersen")

    @property
    def waits(self) -> Expr:
        return self.args[1]

    @property
    def frequency(self) -> Expr:
        return 1 / mean(self.waits)

    def lundberg_equation(self, r: Expr) -> tuple[Expr, Expr]:
        return mgf(self.claims, r) * mgf(self.waits, -self.premium * r), S.One

    def loss_cumulant(self, k: int) -> Expr:
        return cumulant(self.claims, k) + (-self.premium) ** k * cumulant(self.waits, k)

    def description(self) -> Words:
        text = "Copies of the claim {} arrive after copies of the wait {}, and the premium rate is {}."
        return Words(text, self.claims, self.waits, self.premium)


class DiscreteSurplus(Model):
    """Each period brings one premium and one total of claims; the surplus is looked at when the period ends.

    The surplus after n periods is u + n·premium - (X1 + ... + Xn).

    >>> model = DiscreteSurplus(claims=Discrete({0: 0.75, 2: 0.25}), premium=1)
    >>> RuinProbability(model, 0).doit()
    1/3
    """

    waits = S.One

    @usage("write {}(claims=..., premium=... or loading=...)")
    def __new__(cls, *, claims: Value, premium: Value | None = None, loading: Value | None = None) -> Self:
        return cls._read(claims, S.One, premium, loading)

    def lundberg_equation(self, r: Expr) -> tuple[Expr, Expr]:
        return mgf(self.claims, r), exp(self.premium * r)

    def loss_cumulant(self, k: int) -> Expr:
        return cumulant(self.claims, k) - (self.premium if k == 1 else 0)

    def description(self) -> Words:
        return Words("Each period brings a copy of the total claims {}, and the premium {}.", self.claims, self.premium)


def require_waits(W: Expr, owner: str) -> Requirement:
    if not risks_in(W):
        return POSITIVE.require(W, "the wait", owner)
    lowest = never_negative(W, f"{owner}: the waits must never be negative, and not always 0")
    return lowest._replace(condition=S.false) if bounds(W)[1].is_extended_nonpositive else lowest


def read_model(value: object, owner: str) -> Model:
    if not isinstance(value, Model):
        raise InputError(
            f"{owner} needs a model (CramerLundberg, SparreAndersen or DiscreteSurplus) first, not {describe(value)}"
        )
    return value


def NetOfReinsurance(
    model: Model, *, loading: Value, share: Value | None = None, retention: Value | None = None
) -> Model:
    """The model of an insurer that keeps a `share` of each claim, or each claim up to a `retention`.

    The reinsurer charges its expected payments times 1 + `loading`.

    >>> gross = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> AdjustmentCoefficient(NetOfReinsurance(gross, share=0.5, loading=0.25)).doit()
    2/5
    """
    model = read_model(model, "NetOfReinsurance")
    if (share is None) == (retention is None):
        raise InputError("NetOfReinsurance needs either share= (proportional) or retention= (excess of loss)")
    X, shares, loading = model.claims, model.args[4], not_random(loading, "NetOfReinsurance: loading")
    REAL.require(loading, "loading", "NetOfReinsurance").check()
    if share is not None:
        share = not_random(share, "NetOfReinsurance: share")
        kept, ceded, shares = share * X, (1 - share) * E(X), (*shares, share)
    else:
        retention = not_random(retention, "NetOfReinsurance: retention")
        POSITIVE.require(retention, "retention", "NetOfReinsurance").check()
        kept, ceded = Min(X, retention), StopLoss(X, retention)
    premium = model.premium - (1 + loading) * model.frequency * ceded
    return model.build(kept, model.args[1], premium, _NOT_GIVEN, shares)
