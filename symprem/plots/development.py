"""How the claims of each origin period develop."""

from symprem.core.rewriting import value_of
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.plots.curves import number
from symprem.render.blocks import prose
from symprem.render.figures.chart import Panel, Series
from symprem.reserving.quantities import RunOff
from symprem.reserving.triangle import Triangle

# Seven colours and four dashes take turns, so every eighth line is solid and has the next colour.
_COLOURS, _SOLID = 7, 8


def development_panel(run_off: RunOff, names: Triangle) -> Panel:
    """A line through the known claims of each row, which goes on dotted through the projected ones."""
    if run_off.free_symbols:
        raise InputError(f"Plot: give a value to {', '.join(sorted(map(str, run_off.free_symbols)))}")
    projection = value_of(run_off).projection()
    rows, ages = projection.triangle.rows, names.ages[: names.width]
    places = [*map(int, ages)] if ages and all(map(str.isdecimal, ages)) else range(names.width)
    series = []
    for i, (known, row) in enumerate(zip(rows, projection.completed, strict=True)):
        points = [(float(place), number(claims)) for place, claims in zip(places, row, strict=True)]
        label = prose(names.origins[i] if names.origins else f"origin {i}") if len(rows) <= _COLOURS else None
        series += [
            Series("line", points[: len(known)], label, i * _SOLID),
            Series("dots", points[len(known) - 1 : len(known)], colour=i),
            Series("guide", points[len(known) - 1 :], colour=i),
        ]
    return Panel(Words("development period"), Words("cumulative claims"), tuple(series), whole=True)
