"""Drawing a chart with Matplotlib."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from math import isnan
from threading import RLock
from typing import Any

from symprem.errors import InputError, SympremWarning
from symprem.render.figures.chart import Chart, Label, Panel, Series
from symprem.render.figures.labels import FONTS, label_text, lost_characters

# Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes serve in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("-", "--", "-.", ":")
_STYLE = {
    "font.family": list(FONTS),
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


def drawn(chart: Chart, text: Callable[[Label], str] = label_text, **settings: Any) -> Any:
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
    labels: list[str] = []

    def noted(label: Label) -> str:
        labels.append(label_text(label))
        return labels[-1]

    with styled():
        drawn(chart, noted).savefig(content := BytesIO(), format=form, dpi=160, metadata=undated)
    if lost := lost_characters("".join(labels)):
        warnings.warn(f"a figure shows boxes in place of {lost}, which its fonts lack", SympremWarning, stacklevel=2)
    return content.getvalue()


def _draw_panel(panel: Panel, axes: Any, text: Callable[[Label], str], narrow: bool) -> None:
    from matplotlib.ticker import MaxNLocator
    from matplotlib.transforms import offset_copy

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
    if "x" not in panel.log:
        _limit_left(axes, panel.series)
    if "y" not in panel.log:
        _limit_heights(axes, [series for series in panel.series if not (right and series.style == "atoms")])
    if right and panel.beside:
        right.spines["right"].set_visible(True)
        right.set(ylabel=text(panel.beside), ylim=(0, min(1.05, 1.4 * right.get_ylim()[1])))
    if legend:
        # A narrow panel has no room for a legend inside, and just above it stands the exponent of its axis.
        above = offset_copy(axes.transAxes, axes.figure, y=10, units="points")
        outside = {"loc": "lower left", "bbox_to_anchor": (0, 1), "bbox_transform": above, "ncols": 2}
        axes.legend(*zip(*legend, strict=True), fontsize=10, **outside if narrow else {"loc": "best"})


def _limit_left(axes: Any, drawn: tuple[Series, ...]) -> None:
    """The margin does not take the axis below 0, but for a little room beside an atom or a jump there."""
    places = [x for series in drawn for x, _ in series.points if not isnan(x)]
    left, right = axes.get_xlim()
    if places and left < 0 < right and min(places) > -right / 10:
        marks = (point for series in drawn if series.style in ("atoms", "dots", "steps") for point in series.points)
        is_marked = any(x == 0 and y != 0 for x, y in marks)
        axes.set_xlim(left=min(0, *places, -right / 50 * is_marked))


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
