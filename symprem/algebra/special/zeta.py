"""The zeta function, where its series converges."""

from flint import arb
from sympy import Expr, S, oo, zeta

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
