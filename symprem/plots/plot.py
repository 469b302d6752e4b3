"""`Plot`: from anything in the vocabulary to its chart."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import isnan
from os import PathLike
from pathlib import Path
from typing import Any

from sympy import Basic, Expr, Symbol, Tuple

from symprem.algebra.exact import Numbers, describe, exact, expression, sequence
from symprem.core.record import Record
from symprem.core.rewriting import value_of
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Words
from symprem.data.frequencies import Values
from symprem.data.reading import read_values
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.fitting.diagnostics.counts import CountDiagnostics
from symprem.fitting.diagnostics.quantile_plots import QQ
from symprem.fitting.diagnostics.tails import ParetoTail
from symprem.fitting.fit import Fit
from symprem.plots import diagnostics, functions, laws
from symprem.plots.curves import number
from symprem.plots.development import development_panel
from symprem.plots.functions import Range
from symprem.render.blocks import Figure, prose
from symprem.render.figures.chart import Chart, Label, Panel
from symprem.render.naming import with_names
from symprem.render.writers import TextWriter
from symprem.reserving.methods import Reserving

MOST_CURVES = 12
FORMATS = ("png", "svg", "pdf")


class Plot(Record):
    """A picture of quantities, risks, functions, a surplus model, data, a fit or a diagnostic.

    `over` is (symbol, low, high) or (low, high). `log` names the logarithmic axes: "x", "y" or "xy".

    >>> Plot(Gamma(shape=2, scale=3), (0, 20)).save("gamma.svg")
    """

    def __init__(
        self,
        subject: object,
        over: Numbers | None = None,
        *,
        kind: str | None = None,
        log: str = "",
        labels: Iterable[str] | None = None,
        title: str | None = None,
    ) -> None:
        if not isinstance(log, str) or log not in ("", "x", "y", "xy"):
            raise InputError('Plot: log must be "x", "y" or "xy"')
        texts = [*([] if labels is None else sequence(labels, "Plot: labels")), *([] if title is None else [title])]
        if not all(isinstance(text, str) and len(text) <= 200 for text in texts) or not isinstance(kind, str | None):
            raise InputError("Plot: the kind, the labels and the title must be short texts")
        self._over, self._kind, self._log = _range(over, "x" in log), kind, log
        self._labels = None if labels is None else [prose(text) for text in texts[: len(texts) - (title is not None)]]
        self._title, self._subject = None if title is None else prose(title), _read(subject)

    @cached_property
    def _chart(self) -> Chart:
        panels, description = self._panels()
        if all(isnan(y) for panel in panels for series in panel.series for _, y in series.points):
            raise UndefinedError("there is nothing to plot: no value in the range is finite")
        for axis, place in (("x", 0), ("y", 1)):
            values = (point[place] for panel in panels for series in panel.series for point in series.points)
            if axis in self._log and not any(value > 0 for value in values):
                raise InputError("Plot: a logarithmic axis needs values above 0")
        return Chart(tuple(replace(panel, log=self._log or panel.log) for panel in panels), description, self._title)

    def _choice(self, *kinds: str) -> str:
        """The kind asked for, or else the first of those that the subject has."""
        if self._kind is not None and self._kind not in kinds:
            choices = f"the kinds of this plot are {', '.join(kinds)}" if kinds else "this plot has no kinds"
            raise InputError(f"Plot: {choices}")
        return self._kind or "".join(kinds[:1])

    def _panels(self) -> tuple[tuple[Panel, ...], Words]:
        subject = self._subject
        if not isinstance(subject, list):
            if self._over or self._labels:
                raise InputError("Plot: data, fits and diagnostics take no range and no labels")
            return self._of_data(subject)
        if self._labels and len(self._labels) != len(subject):
            raise InputError(f"Plot: there are {len(self._labels)} labels for {len(subject)} curves")
        if not all(isinstance(item, Expr) and risks_in(item) for item in subject):
            self._choice()
            panel, description = functions.panel(subject, self._over, self._labels, "x" in self._log)
            return (panel,), description
        kind = self._choice(*(laws.KINDS if len(subject) == 1 else ("cdf", "survival", "density")))
        named = list(with_names(Tuple(*subject)))
        names: list[Label] = [*(self._labels or (_legend(*pair) for pair in zip(subject, named, strict=True)))]
        panel = laws.law_panel(named, names, kind, self._over and (self._over.low, self._over.high), "x" in self._log)
        return (panel,), Words.join("", [Words("the law of "), functions.listed(names)])

    def _of_data(self, subject: Any) -> tuple[tuple[Panel, ...], Words]:
        if isinstance(subject, Values):
            kind = self._choice(*diagnostics.DATA_KINDS)
            words = {"cdf": "distribution function", "quantile": "quantile function", "mean_excess": "mean excess"}
            return (diagnostics.data_panel(subject, kind, "x" in self._log),), Words(f"the empirical {words[kind]}")
        self._choice()
        if isinstance(subject, Reserving):
            panel = development_panel(subject._run_off, subject._projection.triangle)
            return (panel,), Words("the development of the claims, dotted where it is projected")
        if isinstance(subject, QQ):
            return (diagnostics.qq_panel(subject),), Words(f"the {subject._family} Q-Q plot")
        if isinstance(subject, CountDiagnostics):
            return diagnostics.count_panels(subject), Words("the ratios and the hazards of the counts")
        if isinstance(subject, ParetoTail):
            return diagnostics.hill_panels(subject), Words("Hill's estimates and their mean squared errors")
        return diagnostics.fit_panels(subject, "x" in self._log), Words("the data beside the fitted law")

    def report(self, digits: int, steps: bool) -> list[Figure]:
        return [Figure(self._chart)]

    def results(self) -> dict[str, Any]:
        return {"figure": TextWriter().phrase(self._chart.description)}

    def figure(self) -> Any:
        """A new Matplotlib figure, to change or to show."""
        from symprem.render.figures.drawing import drawn

        return drawn(self._chart)

    def _image(self, form: str) -> bytes:
        from symprem.render.figures.drawing import image

        return image(self._chart, form)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the picture as PNG, SVG or PDF, by the file's suffix."""
        if not isinstance(path, str | PathLike) or (form := Path(path).suffix.lower()[1:]) not in FORMATS:
            raise InputError("a plot's file must end in .png, .svg or .pdf")
        content = self._image(form)
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def _repr_svg_(self) -> str:
        return self._image("svg").decode()

    def __repr__(self) -> str:
        return "Plot(...)"


def _legend(given: Expr, named: Expr) -> Label:
    """A risk's own name if it has one, and otherwise its law."""
    return given if isinstance(given, RandomVariable) and not given.label else named


def _read(subject: Any) -> Any:
    """A record, the values of some data, or a list of things to draw as curves."""
    if isinstance(subject, Fit | QQ | CountDiagnostics | ParetoTail | Reserving):
        return subject
    if isinstance(subject, Mapping):
        return read_values(subject, "Plot")
    if isinstance(subject, Record):
        subject = list(subject.results().values())
    several = isinstance(subject, Iterable | Tuple) and not isinstance(subject, str)
    items = sequence(subject, "Plot: the list") if several else [subject]
    if several and all(not isinstance(item, Basic) or item.is_number for item in items):
        return read_values(items, "Plot")
    if len(items) > MOST_CURVES:
        raise LimitError(f"a plot has {MOST_CURVES} curves at most")
    return [exact(item, "Plot: the subject") for item in items]


def _range(over: Any, logarithmic: bool) -> Range | None:
    if over is None:
        return None
    if not isinstance(over, tuple | list | Tuple) or len(over) not in (2, 3):
        raise InputError(f"Plot: the range must be (symbol, low, high) or (low, high), not {describe(over)}")
    if len(over) == 3 and not isinstance(over[0], Symbol):
        raise InputError("Plot: in (symbol, low, high), the first must be a symbol without a value")
    ends = [value_of(expression(end, "Plot: an end of the range")) for end in over[-2:]]
    if not all(end.is_number and not isnan(number(end)) for end in ends) or not number(ends[1] - ends[0]) > 0:
        raise InputError("Plot: the range must go from a finite number to a larger one")
    low, high = (Fraction(end.p, end.q) if end.is_Rational else Fraction(number(end)) for end in ends)
    if logarithmic and low <= 0:
        raise InputError("Plot: a logarithmic axis needs a range above 0")
    return Range(over[0] if len(over) == 3 else None, low, high)
