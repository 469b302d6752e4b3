"""The zeta function and the polylogarithm, where their series converge."""

from flint import acb, arb
from sympy import Expr, S, log, oo, polylog, zeta
from sympy.core.function import ArgumentIndexError

from symprem.algebra.special.function import Special


class ZetaSeries(Special):
    """ζ(s, a), the sum of k^-s over k = a, a + 1, ..., for s > 1. SymPy's would add up the first a terms."""

    nargs = 2
    is_positive = True

    @classmethod
    def eval(cls, s: Expr, a: Expr) -> Expr | None:
        if a is oo:
            return S.Zero
        if a.is_Integer and 1 < a <= 12:
            return cls(s, 1) - sum(S(k) ** -s for k in range(1, a))
        return zeta(s) if a == 1 and s.is_Integer and s.is_even and 0 < s <= 12 else None

    def forms(self) -> tuple[str, str]:
        slots = "{0}" if self.args[1] == 1 else "{0}, {1}"
        return rf"\zeta\left({slots}\right)", f"zeta({slots})"

    def in_sympy(self) -> Expr:
        return zeta(self.args[0]) if self.args[1] == 1 else zeta(*self.args, evaluate=False)

    @staticmethod
    def of_balls(s: arb, a: arb) -> arb:
        return s.zeta(a) if s > 1 and a > 0 else arb.nan()


class Polylog(Special):
    """Li_s(z), the sum of z^k/k^s over k = 1, 2, ..., for z from -1 to 1."""

    nargs = 2
    latex_form, text_form = r"\operatorname{{Li}}_{{{0}}}\left({1}\right)", "polylog({0}, {1})"

    @classmethod
    def eval(cls, s: Expr, z: Expr) -> Expr | None:
        if z == 1:
            return ZetaSeries(s, 1) if (s - 1).is_positive else oo if (s - 1).is_nonpositive else None
        return S.Zero if z == 0 else -log(1 - z) if s == 1 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        s, z = self.args
        return Polylog(s - 1, z) / z

    def in_sympy(self) -> Expr:
        return polylog(*self.args, evaluate=False)

    @staticmethod
    def of_balls(s: arb, z: arb) -> arb:
        return acb(z).polylog(s).real if z < 1 else arb.nan()
