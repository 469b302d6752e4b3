"""Wright's series, which adds up gamma densities with Poisson weights."""

from itertools import count

from flint import arb, ctx
from sympy import Expr, S
from sympy.core.function import ArgumentIndexError

from symprem.algebra.special.function import Special
from symprem.errors import LimitError

_LATEST_PEAK = 10**8


class Wright(Special):
    """W(a, b, z), the sum of z^n/(n! Γ(a·n + b)) over n = 0, 1, ..., for a > 0, b >= 0 and z >= 0."""

    nargs = 3
    latex_form, text_form = r"W\left({0}, {1}, {2}\right)", "Wright({0}, {1}, {2})"

    @classmethod
    def eval(cls, a: Expr, b: Expr, z: Expr) -> Expr | None:
        return S.Zero if b == 0 and z == 0 else None

    def _eval_is_positive(self) -> bool | None:
        return self.args[2].is_positive or None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        a, b, z = self.args
        return Wright(a, a + b, z)

    @staticmethod
    def of_balls(a: arb, b: arb, z: arb) -> arb:
        """Outward from the largest term. The terms are log-concave, so a geometric series bounds each tail."""
        if not (a > 0 and b >= 0 and z > 0 and z.is_finite()):
            return arb.nan()
        log_z = z.log()
        peak = ((log_z - a * a.log()) / (1 + a)).exp().mid()
        if peak > _LATEST_PEAK:
            raise LimitError(f"a series has its largest terms beyond number {_LATEST_PEAK:,}")

        def term(n: int) -> arb:
            return (n * log_z - arb(n + 1).lgamma() - (a * n + b).lgamma()).exp()

        start = int(peak.floor().unique_fmpz()) + 1
        total = top = term(start)
        if top.rel_accuracy_bits() < 16:
            return arb.nan()
        negligible = top * arb(2) ** -ctx.prec
        for indices in (count(start + 1), range(start - 1, 0, -1)):
            last = top
            for n in indices:
                total += (new := term(n))
                if new < negligible and (ratio := new / last) < 1:
                    total += arb(0, (new * ratio / (1 - ratio)).abs_upper())
                    break
                if new.rel_accuracy_bits() < 4:
                    return arb.nan()
                last = new
        return total + b.rgamma()
