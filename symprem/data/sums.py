"""Sums over the data, which stay one symbol in a formula however many values there are."""

from collections import defaultdict

from flint import arb, ctx
from sympy import Add, Basic, Dummy, Expr, Lambda, Mul, S, Symbol, Tuple, default_sort_key, log

from symprem.algebra.cases.signs import is_positive
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator, is_costly
from symprem.algebra.notation import Notation
from symprem.algebra.systems.opaque import LongTotal, written_out
from symprem.core.quantity import Quantity
from symprem.core.rules import Stage, rule
from symprem.data.frequencies import Packed, Values
from symprem.numerics.precision import precision

_MOST_TERMS = 12
_MOST_JOINED = 60


class _OverData(Notation):
    """Its arguments are the summand as a function, and the values. The sum of 1 prints as its variable."""

    def parts(self) -> tuple[Dummy, Expr]:
        return self.args[0].variables[0], self.args[0].expr[0]

    def shown(self) -> tuple[Basic, ...]:
        x, body = self.parts()
        return (x if body == 1 else body.xreplace({x: Dummy(f"{x.name}_i", **x.assumptions0)}),)

    def forms(self) -> tuple[str, str]:
        return ("{0}", "{0}") if self.parts()[1] == 1 else (r"\sum\nolimits_{{i}} {0:sum}", "Σ {0:sum}")

    @property
    def runs_on(self) -> bool:
        return self.parts()[1] != 1

    def _eval_is_positive(self) -> bool | None:
        x, body = self.parts()
        return True if body.is_positive and (not body.has(x) or self.args[1].extreme(1).is_positive) else None

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 9, 0, "Total"


class Total(_OverData, LongTotal, Expr):
    """The sum of a function over the data."""

    is_real = is_commutative = costly = True

    @classmethod
    def of(cls, body: Expr, x: Dummy, values: Values) -> "Total":
        # In a tuple, because SymPy forgets the variable of Lambda(x, x).
        return cls(Lambda(x, Tuple(body)), values)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        x, body = self.parts()
        return total(body.diff(symbol), x, self.args[1])

    def evaluator(self) -> Evaluator:
        x, body = self.parts()
        compute, symbols = evaluator(body), sorted(self.free_symbols, key=default_sort_key)
        if not symbols and (plain := self.written_out()).is_Rational:
            return evaluator(plain)
        values = self.args[1]
        is_logarithm = body == log(x) and isinstance(values, Packed) and values.width and values.value(0) > 0
        # A sum of the data alone is worth computing once, at a precision that serves the search and all later digits.
        least = 128 if is_costly(body) else 384
        last: tuple[list[arb], int, arb] = ([], 0, arb(0))

        def one_pass(point: Point) -> arb:
            if is_logarithm:
                return values.log_sum()
            inner, result = dict(point), arb(0)
            for inner[x], count in values.balls(point):
                result += compute(inner) if count == 1 else compute(inner) * count
            return result

        def add_up(point: Point) -> arb:
            """One pass over the data serves every mention of this sum, at its precision or any lower one."""
            nonlocal last
            given = [point[symbol] for symbol in symbols]
            if last[1] < ctx.prec or any(new is not old for new, old in zip(given, last[0], strict=True)):
                with precision(ctx.prec if symbols else max(ctx.prec, least)):
                    last = given, ctx.prec, one_pass(point)
            return last[2]

        return add_up

    def is_surely_positive(self) -> bool:
        return bool(self._eval_is_positive())

    def sketches(self) -> dict[Basic, Basic]:
        return {values: values.sketch for values in self.atoms(Packed)}

    def written_out(self) -> Expr:
        x, body = self.parts()
        values = self.args[1]
        power = body.as_base_exp()[1] if body.as_base_exp()[0] == x else S.Half
        if body == 1:
            return values.size
        if isinstance(values, Packed) and values.is_on_lattice:
            if power.is_Integer and power > 0:
                return values.power_sum(int(power))
            if isinstance(body, log) and (body.args[0] / x).is_Rational and values.size <= _MOST_JOINED:
                return log(Mul(*(body.args[0].xreplace({x: value}) ** count for value, count in values.pairs())))
            if values.width > (_MOST_JOINED if power.is_Integer else _MOST_TERMS):
                return self
        elif values.width > _MOST_JOINED and not values.free_symbols:
            return self
        return Add(*(count * body.xreplace({x: value}) for value, count in values.pairs()))


class IndexedSum(Total):
    """A total that shows how many terms it has, for a page that does not introduce the data."""

    costly = False

    @classmethod
    def over(cls, values: Values, body: Expr, x: Symbol, letter: str = "x") -> Expr:
        each = Dummy(letter, real=True, dummy_index=300)
        return cls.of(body.xreplace({x: each}), each, values)

    def shown(self) -> tuple[Basic, ...]:
        return *super().shown(), self.args[1].size

    @property
    def runs_on(self) -> bool:
        return False

    def forms(self) -> tuple[str, str]:
        return r"\left(\sum_{{i=1}}^{{{1}}} {0}\right)", "Sum({0}, i = 1..{1})"


class Statistic(_OverData, Quantity):
    """A total in a derivation, before the data are put in."""


@rule(Statistic, "the data", Stage.CALCULUS)
def the_data(statistic: Statistic) -> Expr:
    return Total(*statistic.args).written_out()


def as_statistics(expr: Expr) -> Expr:
    """The formula for a derivation, which shows the sums before it puts the data in."""
    shown = expr.replace(lambda node: isinstance(node, Total), lambda node: Statistic.build(*node.args))
    return written_out(shown)


def total(g: Expr, x: Dummy, values: Values, size: str | None = None) -> Expr:
    """The sum of g over the values, with all that does not depend on x taken out. `size` names their number."""
    shares: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for outside, inside in separated(g, x):
        shares[inside] += outside
    count = Total.of(S.One, Dummy(size, dummy_index=300), values) if size else values.size
    constants = [count * term for term in Add.make_args(shares.pop(S.One, S.Zero))]
    return Add(*constants, *(outside * Total.of(inside, x, values) for inside, outside in shares.items()))


def counters(expr: Basic) -> dict[Expr, Dummy]:
    """The sums of 1 in an expression, and the letter of each."""
    return {node: node.parts()[0] for node in expr.atoms(Total) if node.parts()[1] == 1}


def separated(g: Expr, x: Symbol) -> list[tuple[Expr, Expr]]:
    """g as a sum of (factor without x) · (factor with x)."""
    if x not in g.free_symbols:
        return [(g, S.One)]
    if g.is_Add:
        return [pair for term in g.args for pair in separated(term, x)]
    if g.is_Mul or (g.is_Pow and g.exp in (2, 3, 4) and g.base.is_Add):
        pairs = [(S.One, S.One)]
        for factor in g.args if g.is_Mul else [g.base] * int(g.exp):
            pairs = [(a * c, b * d) for a, b in pairs for c, d in separated(factor, x)]
        return pairs
    if g.is_Pow and x not in g.exp.free_symbols:
        scale, rest = g.base.as_independent(x, as_Add=False)
        if is_positive(scale):
            return [(Mul(*(b ** (e * g.exp) for b, e in scale.as_powers_dict().items())), rest**g.exp)]
    return [(S.One, g)]
