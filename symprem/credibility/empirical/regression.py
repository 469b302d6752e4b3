"""Hachemeister's regression model for a linear trend, with the intercept at the portfolio's centre of time."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq
from sympy import Dict, Expr, S

from symprem.algebra.calls import usage
from symprem.algebra.exact import Numbers, Value, sequence
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms
from symprem.core.record import Record, Tabulated
from symprem.core.rules import Words, Working
from symprem.credibility.empirical.buhlmann_straub import Histories, by_name, experience
from symprem.credibility.empirical.estimates import (
    EPV,
    Estimate,
    Listed,
    Step,
    added,
    as_text,
    blend_of,
    blocks_of,
    listed,
    rational,
    share_of,
    step,
    written,
)
from symprem.credibility.empirical.pooling import (
    BALL_BITS,
    Member,
    Number,
    Spread,
    as_value,
    credited,
    is_positive,
    total,
)
from symprem.errors import InputError, SympremWarning, UndefinedError
from symprem.numerics.precision import precision

_OWNER = "RegressionCredibility"
Point = tuple[fmpq, fmpq, fmpq]
"""A time, a ratio and a weight."""


class TrendEstimate(Estimate):
    """A figure of the regression model."""


@dataclass(frozen=True)
class Trend:
    """One group's line by weighted least squares: its level at the centre and its slope, each with its weight."""

    coefficients: tuple[Member, Member]
    variance: fmpq | None

    @classmethod
    def of(cls, name: str, points: Sequence[Point], centre: fmpq) -> "Trend":
        if len({t for t, _, _ in points}) < 2:
            raise UndefinedError(f"group {name} has no trend of its own, because it has fewer than two times")
        weight = sum(w for _, _, w in points)
        time, mean = (sum(point[j] * point[2] for point in points) / weight for j in (0, 1))
        slope = sum(w * (t - time) * x for t, x, w in points) / sum(w * (t - time) ** 2 for t, _, w in points)
        squares = sum(w * (x - mean - slope * (t - time)) ** 2 for t, x, w in points)
        leverage = sum(w * (t - centre) ** 2 for t, _, w in points)
        own = Member(weight, mean + slope * (centre - time)), Member(leverage, slope)
        return cls(own, squares / (len(points) - 2) if len(points) > 2 else None)


def _times_by_group(times: Any, names: Iterable[Any]) -> dict[Any, Any]:
    if times is not None and not isinstance(times, Mapping | Dict):
        times = sequence(times, f"{_OWNER}: times")
    if times is None or isinstance(times, list) and not isinstance(times[0], Iterable):
        return dict.fromkeys(names, times)
    return by_name(times, f"{_OWNER}: times")


def _points(name: str, ratios: Any, weights: Any, times: Any) -> tuple[list[Point], fmpq]:
    """Those with a weight, and the last time of all."""
    values = sequence(ratios, f"{_OWNER}: the ratios of group {name}")
    given = range(1, len(values) + 1) if times is None else sequence(times, f"{_OWNER}: the times of group {name}")
    if len(given) != len(values):
        raise InputError(f"{_OWNER}: group {name} has {len(values)} ratios but {len(given)} times")
    moments = [rational(time, f"{_OWNER}: a time of group {name}") for time in given]
    return [(moments[period], x, w) for period, x, w in experience(name, values, weights, _OWNER)], max(moments)


class RegressionCredibility(Record):
    """Hachemeister's credibility premiums for groups with a linear trend, from one list of ratios for each group.

    The `times` are 1, 2, ... unless given, as one list or one for each group. The premiums are for the time `at`,
    by default one after the last. The estimators are Bühlmann and Gisler's, with the intercept at the portfolio's
    centre of time, so `between`, `collective` and each group's `own`, `factors` and `lines` are [level, slope].

    Each coefficient is Z times the group's own plus 1 - Z times the collective one.

    >>> RegressionCredibility([[1, 3, 2], [4, 6, 11]]).premiums[1].doit()
    67/5
    """

    fields = ("centre", "within", "between", "collective", "own", "factors", "lines", "premiums")

    @usage("write {}(ratios, weights, times=[...], at=...), with a list of ratios for each group")
    def __init__(
        self,
        ratios: Histories,
        weights: Histories | None = None,
        *,
        times: Numbers | Histories | None = None,
        at: Value | None = None,
    ) -> None:
        histories = by_name(ratios, f"{_OWNER}: ratios")
        sizes = dict.fromkeys(histories) if weights is None else by_name(weights, f"{_OWNER}: weights")
        moments = _times_by_group(times, histories)
        if not set(sizes) == set(moments) == set(histories):
            raise InputError(f"{_OWNER}: the weights and the times must have one list for each group of the ratios")
        if len(histories) < 2:
            raise UndefinedError("the variance between groups cannot be estimated from one group; give two or more")
        self.names = [str(name) for name in histories]
        read = [_points(str(name), history, sizes[name], moments[name]) for name, history in histories.items()]
        self._at = max(last for _, last in read) + 1 if at is None else rational(at, f"{_OWNER}: at")
        points = [point for own, _ in read for point in own]
        if not points:
            raise UndefinedError("no period has any weight")
        self._centre = sum(t * w for t, _, w in points) / sum(w for _, _, w in points)
        self._trends = [Trend.of(name, own, self._centre) for name, (own, _) in zip(self.names, read, strict=True)]
        self._working: list[Step | Listed] = []
        self._steps: dict[str, Step] = {}
        with precision(BALL_BITS):
            self._estimate()

    @property
    def at(self) -> Expr:
        return as_value(self._at)

    def _note(self, key: str, found: Step) -> None:
        self._steps[key] = found
        self._working.append(found)

    def _estimate(self) -> None:
        self._working.append(listed(_MODEL, (), []))
        self._note("centre", step(_CENTRE, _CENTRE_FORMULA, as_value(self._centre), "the centre of time"))
        within = self._within()
        factors, lines = zip(*(self._coefficient(j, within) for j in (0, 1)), strict=True)
        self._rows = [
            {
                "own": [as_value(member.mean) for member in trend.coefficients],
                "factors": list(map(as_value, own_factors)),
                "lines": [as_value(level), as_value(slope)],
                "premiums": as_value(level + slope * (self._at - self._centre)),
            }
            for trend, *own_factors, level, slope in zip(self._trends, *factors, *lines, strict=True)
        ]

    def _within(self) -> Number:
        variances = [trend.variance for trend in self._trends if trend.variance is not None]
        if not variances:
            raise UndefinedError("the variance about the lines cannot be estimated; give some group a third period")
        rows = [
            (
                name,
                *(as_value(number) for member in trend.coefficients for number in (member.weight, member.mean)),
                "none" if trend.variance is None else as_value(trend.variance),
            )
            for name, trend in zip(self.names, self._trends, strict=True)
        ]
        self._working.append(listed(_OWN_LINES, ("group", *map(written, ("w_i", "a_i", "v_i", "b_i")), _S2), rows))
        within, terms = total(variances) / len(variances), [Kept(as_value(variance)) for variance in variances]
        formula = written(r"\text{the mean of the } s_i^2", "the mean of the s_i²")
        numbers = Over(added(terms), Kept(S(len(terms))))
        self._note("within", step(EPV, formula, as_value(within), "variance about the lines", numbers=numbers))
        return within

    def _coefficient(self, j: int, within: Number) -> tuple[list[Number], list[Number]]:
        """Bühlmann-Straub on the groups' levels or slopes: their factors and their credibility estimates."""
        (c, w, title), members = _COEFFICIENTS[j], [trend.coefficients[j] for trend in self._trends]
        spread = Spread.of(members, within)
        if differ := is_positive(spread.excess):
            between, numbers = (
                spread.excess / spread.size,
                Over(*(Kept(as_value(n)) for n in (spread.excess, spread.size))),
            )
        else:
            between, numbers = fmpq(), None
            note = f"the estimated variance between the {title}s is not positive, so each group gets the collective one"
            warnings.warn(note, SympremWarning, stacklevel=6)
        factors, whole = credited(members, within, between)
        formula = written(
            rf"\max\left(\frac{{\sum {w}_i ({c}_i - \bar{{{c}}})^2 - (r - 1)\,\mathrm{{EPV}}}}"
            rf"{{{w} - \sum {w}_i^2/{w}}}, 0\right)",
            f"max((Σ {w}_i ({c}_i - {c}̄)² - (r - 1) EPV)/({w} - Σ {w}_i²/{w}), 0)",
        )
        name = written(rf"\mathrm{{VHM}}_{c}", f"VHM_{c}")
        self._note(f"between {j}", step(name, formula, as_value(between), f"variance of the {title}s", numbers=numbers))
        if differ:
            ratio = written(rf"\frac{{\mathrm{{EPV}}}}{{\mathrm{{VHM}}_{c}}}", f"EPV/VHM_{c}")
            numbers = Over(Kept(as_value(within)), Kept(as_value(between)))
            k = step(written(f"k_{c}"), ratio, as_value(within / between), "Bühlmann's constant", numbers=numbers)
            self._note(f"k {j}", k)
        by = (f"Z_{{{c}i}}", f"Z_{c}i") if differ else (f"{w}_i",) * 2
        mean = written(rf"\frac{{\sum {by[0]} {c}_i}}{{\sum {by[0]}}}", f"Σ {by[1]} {c}_i/Σ {by[1]}")
        name = written(rf"\mu_{c}", f"μ_{c}")
        self._note(f"collective {j}", step(name, mean, as_value(whole.mean), f"the collective {title}"))
        return factors, [whole.mean + z * (own.mean - whole.mean) for z, own in zip(factors, members, strict=True)]

    def _up_to(self, key: str, *more: Step) -> Expr:
        end = self._working.index(self._steps[key]) + 1
        return TrendEstimate.build(*(part.abridged() for part in self._working[:end]), *more)

    def _steps_of(self, place: int, j: int) -> tuple[Step, ...]:
        """A group's own coefficient, its factor and their blend."""
        (c, w, title), i, row = _COEFFICIENTS[j], place + 1, self._rows[place]
        own, factor, line = (row[name][j] for name in ("own", "factors", "lines"))
        Z, weight = (f"Z_{{{c}{i}}}", f"Z_{c}{i}"), as_value(self._trends[place].coefficients[j].weight)
        k = self._steps.get(f"k {j}")
        share = written(rf"\frac{{{w}_{{{i}}}}}{{{w}_{{{i}}} + k_{c}}}", f"{w}_{i}/({w}_{i} + k_{c})")
        blend = written(rf"{Z[0]} {c}_{{{i}}} + (1 - {Z[0]})\,\mu_{c}", f"{Z[1]} {c}_{i} + (1 - {Z[1]}) μ_{c}")
        return (
            step(written(f"{c}_{{{i}}}", f"{c}_{i}"), None, own, f"the {title} of group {as_text(self.names[place])}"),
            step(written(*Z), k and share, factor, "its factor", numbers=k and share_of(weight, k.value)),
            step(
                written(rf"\hat{{{c}}}_{{{i}}}", f"{c}̂_{i}"),
                blend,
                line,
                f"the credibility {title}",
                numbers=blend_of(factor, Kept(own), self._steps[f"collective {j}"].value),
            ),
        )

    def _of_groups(self, count: int) -> list[list[Expr]]:
        pairs = (
            [
                self._up_to(f"collective {j}" if count > 1 else "within", *self._steps_of(place, j)[:count])
                for j in (0, 1)
            ]
            for place in range(len(self.names))
        )
        return Tabulated(pairs, self.report)

    def _premium(self, place: int) -> Expr:
        i, row = place + 1, self._rows[place]
        level, slope = map(Kept, row["lines"])
        formula = written(rf"\hat{{a}}_{{{i}}} + \hat{{b}}_{{{i}}} (t - \bar{{t}})", f"â_{i} + b̂_{i} (t - t̄)")
        numbers = Terms(level, Factors(slope, Terms(Kept(self.at), Minus(Kept(as_value(self._centre))))))
        name = written(f"P_{{{i}}}", f"P_{i}")
        last = step(name, formula, row["premiums"], "the premium at time {}", self.at, numbers=numbers)
        return self._up_to("collective 1", *self._steps_of(place, 0), *self._steps_of(place, 1), last)

    @property
    def centre(self) -> Expr:
        return self._up_to("centre")

    @property
    def within(self) -> Expr:
        return self._up_to("within")

    @property
    def between(self) -> list[Expr]:
        return [self._up_to(f"between {j}") for j in (0, 1)]

    @property
    def collective(self) -> list[Expr]:
        return [self._up_to(f"collective {j}") for j in (0, 1)]

    @cached_property
    def own(self) -> list[list[Expr]]:
        return self._of_groups(1)

    @cached_property
    def factors(self) -> list[list[Expr]]:
        return self._of_groups(2)

    @cached_property
    def lines(self) -> list[list[Expr]]:
        return self._of_groups(3)

    @cached_property
    def premiums(self) -> list[Expr]:
        return Tabulated(map(self._premium, range(len(self.names))), self.report)

    def results(self) -> dict[str, Any]:
        return {
            **{name: self._steps[name].value for name in self.fields[:2]},
            **{name: [self._steps[f"{name} {j}"].value for j in (0, 1)] for name in self.fields[2:4]},
            **{name: [row[name] for row in self._rows] for name in self.fields[4:]},
        }

    def report(self, digits: int, steps: bool) -> Working:
        parts = [part.abridged() for part in self._working[1:] if steps or isinstance(part, Step)]
        caption = Words(
            "A group's level is {}, and its slope likewise. The premium is its line's value at time {}.",
            written(r"Z_{ai} a_i + (1 - Z_{ai})\,\mu_a", "Z_ai a_i + (1 - Z_ai) μ_a"),
            self.at,
        )
        rows = [
            (name, *row["factors"], *row["lines"], row["premiums"])
            for name, row in zip(self.names, self._rows, strict=True)
        ]
        header = ("group", written("Z_{ai}", "Z_ai"), written("Z_{bi}", "Z_bi"), "level", "slope", "premium")
        return blocks_of([self._working[0], *parts, listed(caption, header, rows)], digits)


_COEFFICIENTS = ("a", "w", "level"), ("b", "v", "slope")
_CENTRE, _S2 = written(r"\bar{t}", "t̄"), written("s_i^2", "s_i²")
_CENTRE_FORMULA = written(r"\frac{\sum\sum w_{ij} t_j}{\sum\sum w_{ij}}", "ΣΣ w_ij t_j/ΣΣ w_ij")
_MODEL = Words(
    "In Hachemeister's model, the ratios of each of {} groups, with weights {} at the times {}, scatter about a line "
    "of its own. The estimators are Bühlmann and Gisler's, with the intercept at the portfolio's centre of time.",
    written("r"),
    written("w_{ij}", "w_ij"),
    written("t_j"),
)
_OWN_LINES = Words(
    "Weighted least squares gives group {} the line {} and the residual variance {}. The level has the weight {} and "
    "the factor {}; the slope has {} and {}. "
    "Over all groups, the totals are {} and {}, and the weighted means {} and {}.",
    written("i"),
    written(r"a_i + b_i (t - \bar{t})", "a_i + b_i (t - t̄)"),
    _S2,
    written(r"w_i = \sum_j w_{ij}", "w_i = Σ w_ij"),
    written("Z_{ai} = w_i/(w_i + k_a)", "Z_ai = w_i/(w_i + k_a)"),
    written(r"v_i = \sum_j w_{ij} (t_j - \bar{t})^2", "v_i = Σ w_ij (t_j - t̄)²"),
    written("Z_{bi} = v_i/(v_i + k_b)", "Z_bi = v_i/(v_i + k_b)"),
    *map(written, "wv"),
    written(r"\bar{a}", "ā"),
    written(r"\bar{b}", "b̄"),
)
