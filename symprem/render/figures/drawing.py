"""Drawing a chart with Matplotlib."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from math import isnan
from string import Formatter
from threading import RLock
from typing import Any

from sympy import Basic

from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.render.escaping import printable
from symprem.render.figures.chart import Chart, Label, Panel, Series
from symprem.render.printers import to_latex, to_text

# Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes serve in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("-", "--", "-.", ":")
_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "svg.hashsalt": "symprem",
    "pdf.fonttype": 42,
}
# Matplotlib's settings belong to the whole process.
_LOCK = RLock()


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError:
        raise InputError("plots need Matplotlib; install it with: pip install 'symprem[plot]'") from None


@contextmanager
def styled(**more: Any) -> Iterator[None]:
    require_matplotlib()
    from matplotlib import style

    with _LOCK, style.context(["default", _STYLE, more]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


def _formula(expr: Basic) -> str:
    """As mathematics where Matplotlib's subset of TeX can set it."""
    from matplotlib.mathtext import MathTextParser

    latex = re.sub(r"\\(le|ge|ne)\b", r"\\\1q", to_latex(expr, elide=True)).replace(r"\middle|", r"\mid ")
    latex = f"${latex.replace('={}', '=').replace('{}', '')}$"
    try:
        MathTextParser("path").parse(latex)
    except ValueError:
        return _plain(to_text(expr, elide=True))
    return latex


def _plain(text: str) -> str:
    return printable(text).replace("\\", "\u2216").replace("$", r"\$")


def _text(label: Label) -> str:
    if not isinstance(label, Words):
        return _formula(label)
    values = iter(label.values)
    parts = Formatter().parse(label.template)
    return "".join(_plain(text) + ("" if slot is None else _formula(next(values))) for text, slot, _, _ in parts)


def drawn(chart: Chart, text: Callable[[Label], str] = _text, **settings: Any) -> Any:
    with styled(**settings):
        from matplotlib.figure import Figure

        figure = Figure(figsize=(5.2, 3) if len(chart.panels) == 1 else (6.4, 2.9), layout="constrained")
        for panel, axes in zip(chart.panels, figure.subplots(1, len(chart.panels), squeeze=False)[0], strict=True):
            _draw_panel(panel, axes, text, len(chart.panels) > 1)
        if chart.title:
            figure.suptitle(text(chart.title))
        return figure


def image(chart: Chart, form: str) -> bytes:
    """The same chart always gives the same bytes."""
    undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {}}[form]
    with styled():
        drawn(chart).savefig(content := BytesIO(), format=form, dpi=160, metadata=undated)
    return content.getvalue()


def _draw_panel(panel: Panel, axes: Any, text: Callable[[Label], str], narrow: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    right = axes.twinx() if panel.beside else None
    legend: list[tuple[Any, str]] = []
    for series in panel.series:
        if points := [(x, y if "y" not in panel.log or y > 0 else float("nan")) for x, y in series.points]:
            artist = _draw(series, right if right and series.style == "atoms" else axes, *zip(*points, strict=True))
            legend += [(artist, text(series.label))] if series.label is not None else []
    axes.set(xlabel=text(panel.across), ylabel=text(panel.up))
    axes.set(xscale="log" if "x" in panel.log else "linear", yscale="log" if "y" in panel.log else "linear")
    if panel.whole and "x" not in panel.log:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if "y" not in panel.log:
        _limit_heights(axes, [series for series in panel.series if not (right and series.style == "atoms")])
    if right and panel.beside:
        right.spines["right"].set_visible(True)
        right.set(ylabel=text(panel.beside), ylim=(0, min(1.05, 1.4 * right.get_ylim()[1])))
    if legend:
        # A narrow panel has no room for a legend inside.
        place = {"loc": "lower left", "bbox_to_anchor": (0, 0.98), "ncols": 2} if narrow else {"loc": "best"}
        axes.legend(*zip(*legend, strict=True), fontsize=10, **place)


def _limit_heights(axes: Any, drawn: list[Series]) -> None:
    """Cut off a climb to infinity, and start at 0 where that is near."""
    heights = [y for series in drawn for _, y in series.points if not isnan(y)]
    calm = [y for series in drawn for y in series.calm or (y for _, y in series.points) if not isnan(y)]
    if not heights or (spread := max(calm) - min(calm)) == 0:
        return
    low, high = max(min(heights), min(calm) - spread / 5), min(max(heights), max(calm) + spread / 5)
    grounded = 0 <= low <= high / 4 or any(series.style in ("atoms", "bars") for series in drawn)
    axes.set_ylim(0 if grounded else low - (high - low) / 20, high + (high - low) / 20)


def _draw(series: Series, axes: Any, xs: tuple[float, ...], ys: tuple[float, ...]) -> Any:
    colour, size = _COLOURS[series.colour % len(_COLOURS)], 4.5 if len(xs) <= 60 else 2
    if series.style == "bars":
        widths = [b - a for a, b in zip(xs[::2], xs[1::2], strict=True)]
        return axes.bar(xs[::2], ys[::2], widths, align="edge", color="#b9d6ea", edgecolor="white", linewidth=0.5)
    if series.style == "atoms":
        axes.vlines(xs, 0, ys, colors=colour, linewidth=1.2 if len(xs) <= 60 else 0.5)
    if series.style in ("atoms", "dots"):
        return axes.plot(xs, ys, "o", color=colour, markersize=size, markeredgewidth=0, clip_on=False)[0]
    if series.style == "guide":
        return axes.plot(xs, ys, ":", color=colour, linewidth=1)[0]
    steps = "steps-post" if series.style == "steps" else "default"
    return axes.plot(xs, ys, _DASHES[series.colour % len(_DASHES)], color=colour, linewidth=1.5, drawstyle=steps)[0]
