"""An open interval seen as the whole real line, so that one search serves every scale."""

from dataclasses import dataclass

from flint import arb

from symprem.numerics.precision import Lazy


@dataclass(frozen=True)
class Line:
    """An increasing map of the reals onto (low, high). The ends are lazy, so they sharpen with the precision."""

    low: Lazy | None
    high: Lazy | None

    def point(self, u: arb) -> arb:
        if self.low and self.high:
            low, high = self.low(), self.high()
            gap = (high - low) / (1 + abs(u).exp())
            return low + gap if u < 0 else high - gap
        if self.low:
            return self.low() + u.exp()
        if self.high:
            return self.high() - (-u).exp()
        return u.sinh()

    def place(self, x: arb) -> arb:
        """The u of a point."""
        if not (self.low or self.high):
            return x.asinh()
        return ((x - self.low()).log() if self.low else 0) - ((self.high() - x).log() if self.high else 0)

    def slope(self, u: arb) -> arb:
        if self.low and self.high:
            return (self.high() - self.low()) / (2 + 2 * u.cosh())
        if self.low:
            return u.exp()
        if self.high:
            return (-u).exp()
        return u.cosh()
