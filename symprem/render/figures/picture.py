"""A chart as a LaTeX `picture`, so that a document needs no other file and no package.

Matplotlib lays the chart out. Its lines become PDF operators, and its labels are set by LaTeX in the page's fonts.
"""

import re
from collections.abc import Callable
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, RendererBase
from matplotlib.path import Path

from symprem.render.breaking import width
from symprem.render.figures.chart import Chart, Label
from symprem.render.figures.drawing import drawn, styled

_SETTINGS = {"text.parse_math": False, "axes.unicode_minus": False, "figure.dpi": 72}
_PRELUDE = r"\providecommand{\symprempdf}[1]{\ifdefined\XeTeXversion\special{pdf:content #1}\else\special{pdf:#1}\fi}"
_OPERATORS = {Path.MOVETO: "m", Path.LINETO: "l", Path.CURVE4: "c"}


def _numbers(*values: float, places: int = 2) -> str:
    return " ".join(f"{value:.{places}f}".rstrip("0").rstrip(".") for value in values)


def _latex(text: str) -> str:
    return text.replace(r"\mathdefault", "")


class _Renderer(RendererBase):
    """It works in PDF points."""

    def __init__(self, size: tuple[float, float]) -> None:
        super().__init__()
        self.size = size
        self.paths: list[str] = []
        self.texts: list[str] = []

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.size

    def get_text_width_height_descent(self, text: str, font: Any, ismath: bool) -> tuple[float, float, float]:
        parts = re.split(r"(?<!\\)\$", _latex(text))
        ems = sum(width(part) if j % 2 else 0.5 * len(re.sub(r"\\\w+|[{}]", "", part)) for j, part in enumerate(parts))
        size = font.get_size_in_points()
        return ems * size, (1.3 if r"\frac" in text else 1) * size, 0.25 * size

    def draw_text(
        self, gc: Any, x: float, y: float, text: str, font: Any, angle: float, *rest: Any, **more: Any
    ) -> None:
        length, size = self.get_text_width_height_descent(text, font, False)[0], font.get_size_in_points()
        # The width is an estimate, so the text hangs from the side that it is aligned by.
        side = "c" if angle or not more.get("mtext") else more["mtext"].get_horizontalalignment()[0]
        shift = length * {"l": 0, "c": 0.5, "r": 1}[side]
        box = rf"\makebox[0pt][{side}]{{\{'small' if size > 10 else 'footnotesize'} {_latex(text)}}}"
        place, box = (
            ((x, y + shift), rf"\rotatebox[origin=Bl]{{90}}{{\smash{{{box}}}}}") if angle else ((x + shift, y), box)
        )
        self.texts.append(rf"\put({place[0]:.1f},{place[1]:.1f}){{{box}}}")

    def draw_path(self, gc: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        stroked, filled = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0, rgbFace is not None and rgbFace[-1] > 0
        # White backgrounds are left to the page.
        if not stroked and (not filled or min(rgbFace[:3]) == 1):
            return
        words = ["q"]
        if (clip := gc.get_clip_rectangle()) is not None:
            words.append(f"{_numbers(*clip.bounds)} re W n")
        dashes = _numbers(*gc.get_dashes()[1] or ())
        words.append(f"{_numbers(gc.get_linewidth())} w 1 j [{dashes}] 0 d {_numbers(*gc.get_rgb()[:3])} RG")
        words += [f"{_numbers(*rgbFace[:3])} rg"] if filled else []
        page = None if filled else (-10, -10, self.size[0] + 10, self.size[1] + 10)
        for points, code in path.iter_segments(transform, clip=page, simplify=not filled and path.should_simplify):
            words.append("h" if code == Path.CLOSEPOLY else f"{_numbers(*points)} {_OPERATORS[code]}")
        words += ["B" if stroked and filled else "S" if stroked else "f", "Q"]
        self.paths += (" ".join(words[start : start + 6]) for start in range(0, len(words), 6))

    def draw_markers(self, gc: Any, marker: Path, scale: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        """A dot is a line of no length with round ends, which is a tenth as long to write as a circle."""
        if len(marker) < 10:
            return super().draw_markers(gc, marker, scale, path, transform, rgbFace)
        dots = (_numbers(*point, places=1) for point, _ in path.iter_segments(transform, simplify=False))
        self.paths.append(f"q 1 J {_numbers(marker.get_extents(scale).width)} w {_numbers(*rgbFace[:3])} RG")
        self.paths += [*(f"{dot} m {dot} l" for dot in dots), "S Q"]
        return None


class _Canvas(FigureCanvasBase):
    def get_renderer(self) -> _Renderer:
        return _Renderer(tuple(self.figure.bbox.size))


def picture(chart: Chart, phrase: Callable[[Label], str]) -> str:
    """It needs graphicx, and an engine that writes PDF."""
    with styled(**_SETTINGS):
        figure = drawn(chart, phrase, **_SETTINGS)
        figure.draw(renderer := _Canvas(figure).get_renderer())
    lines = [
        rf"\begin{{center}}{_PRELUDE}\setlength{{\unitlength}}{{1bp}}%",
        rf"\begin{{picture}}({renderer.size[0]:.0f},{renderer.size[1]:.0f})",
        r"\put(0,0){\symprempdf{" + "\n".join(renderer.paths) + "}}",
        *renderer.texts,
        r"\end{picture}\end{center}",
    ]
    return "\n".join(lines)
