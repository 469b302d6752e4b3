"""The results of a reserving method, as quantities."""

from collections.abc import Iterator

from sympy import Basic, Expr, Tuple
from sympy.core.symbol import Str

from symprem.core.built import Built
from symprem.core.domains import NONNEGATIVE, POSITIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rules import Rewrite, Words, rule
from symprem.reserving.mack import Mack
from symprem.reserving.projection import CAPE_COD, METHODS, Projection
from symprem.reserving.triangle import Triangle

_MARKS = dict(zip(METHODS, ("", "BF", "GB", "CC"), strict=True))


class RunOff(Built):
    """A projection as an expression, so that its symbols can be given values."""

    @classmethod
    def of(cls, projection: Projection) -> "RunOff":
        triangle, volumes = projection.triangle, Tuple(*projection.volumes)
        return cls.build(triangle.given, int(triangle.incremental), Str(projection.method), projection.tail, volumes)

    def projection(self) -> Projection:
        rows, incremental, method, tail, volumes = self.args
        return Projection(Triangle(rows, bool(incremental)), method.name, tail, volumes)

    def requirements(self) -> Iterator[Requirement]:
        projection = self.projection()
        yield from projection.triangle.requirements()
        yield POSITIVE.require(projection.tail, "the tail factor", projection.method)
        kind = "premium" if projection.method == CAPE_COD else "prior ultimate"
        for i, volume in enumerate(projection.volumes):
            yield NONNEGATIVE.require(volume, f"the {kind} of {projection.triangle.place(i)}", projection.method)


class Projected(Quantity):
    """One number of a run-off. A second argument is its row or column; without one, it belongs to all rows."""

    letter: str

    @property
    def projection(self) -> Projection:
        return self.args[0].projection()

    @property
    def index(self) -> int | None:
        return int(self.args[1]) if self.args[1:] else None

    def shown(self) -> tuple[Basic, ...]:
        return ()

    def forms(self) -> tuple[str, str]:
        latex, text = name_of(self.letter, self.index, self.args[0].args[2].name)
        return latex.replace("{", "{{").replace("}", "}}"), text

    def under(self, projection: Projection) -> Expr:
        """Its value, if the triangle is projected so."""
        raise NotImplementedError


def name_of(letter: str, index: int | str | None, method: str) -> tuple[str, str]:
    """In LaTeX and as text. The methods' results may meet on a page, so all but the chain ladder's are marked."""
    latex, text = (letter, letter) if index is None else (f"{letter}_{{{index}}}", f"{letter}_{index}")
    if letter == "κ":
        return r"\kappa", letter
    if letter == "se":
        latex, text = name_of("R", index, method)
        return rf"\operatorname{{se}}({latex})", f"se({text})"
    mark = _MARKS[method] * (letter in "UR")
    return (rf"{latex}^{{\mathrm{{{mark}}}}}", f"{text}^{mark}") if mark else (latex, text)


class Factor(Projected):
    letter = "f"

    def under(self, projection: Projection) -> Expr:
        return projection.factors[self.args[1]]


class Ultimate(Projected):
    letter = "U"

    def under(self, projection: Projection) -> Expr:
        return projection.ultimates[self.args[1]]


class Reserve(Projected):
    letter = "R"

    def under(self, projection: Projection) -> Expr:
        return projection.reserve if self.index is None else projection.reserves[self.index]


class LossRatio(Projected):
    letter = "κ"

    def under(self, projection: Projection) -> Expr:
        return projection.loss_ratio


class MackError(Projected):
    letter = "se"

    def under(self, projection: Projection) -> Expr:
        return Mack(projection).standard_error(self.index)


@rule(Projected, "")
def projected(quantity: Projected) -> Rewrite:
    projection = quantity.projection
    return Rewrite(quantity.under(projection), Words(projection.method))
