"""Whether a joint density is totally positive of order 2, by the mixed derivatives of its logarithm."""

from collections.abc import Collection
from contextlib import ExitStack
from itertools import combinations

from sympy import Add, Basic, Expr, Mul, Symbol, Tuple

from symprem.algebra.cases.signs import NEGATIVE, NONNEGATIVE, POSITIVE
from symprem.algebra.enclosures.ranges import STEPS, SWITCHES
from symprem.algebra.factoring import factored
from symprem.algebra.notation import Notation
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.sign_charts import surely
from symprem.axioms.orders.pair import Decision
from symprem.core.risk import RandomVariable, fix, lineage, risks_in
from symprem.core.rules import Line, Words, Working
from symprem.core.statements import Equal
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.probability.dependence.joint_density import coordinates_of
from symprem.probability.outcomes import direction, stand_in


class _Mixed(Notation, Basic):
    latex_form = r"\frac{{\partial^2 \ln f}}{{\partial {0}\, \partial {1}}} = {2}"
    text_form = "∂² ln f/∂{0} ∂{1} = {2}"


def _density(risks: tuple[RandomVariable, ...], symbols: dict[RandomVariable, Symbol]) -> Expr:
    """The product of each risk's density given the earlier ones."""
    # The densities of a whole joint density's risks multiply to its own formula.
    whole = [family for risk in risks if (family := coordinates_of(risk))]
    single = [risk for risk in risks if not any(risk in family for family in whole)]
    joint = (family[0].joint(*(symbols[risk] for risk in family))[0] for family in whole)
    laws = ((risk.fixed(symbols), symbols[risk]) for risk in single)
    return Mul(*joint, *(law.mass(x) if isinstance(law, CountLaw) else law.density(x) for law, x in laws))


def _range(risk: RandomVariable, symbols: dict[RandomVariable, Symbol]) -> Span:
    low, high = (fix(end, symbols) for end in risk.support)
    return Span(low, high, isinstance(risk, CountLaw))


def _is_lattice(spans: dict[Symbol, Span]) -> bool:
    """Whether the region holds the meet and the join of any two of its points."""
    ends = [end for span in spans.values() for end in span.ends]
    return all(len(end.free_symbols & set(spans)) < 2 and direction(end, x) in (0, 1) for end in ends for x in spans)


def _fits(mixed: dict[tuple[Symbol, Symbol], Expr], turned: Collection[Symbol]) -> bool:
    """Whether no mixed derivative is negative, once some variables are read from right to left."""
    return all(
        surely(-slope if (x in turned) != (y in turned) else slope, NONNEGATIVE) for (x, y), slope in mixed.items()
    )


def by_density(listed: Tuple) -> Decision | None:
    """For risks with a formula for their density or mass, given any random parameters."""
    risks = lineage(risks_in(listed))
    if len(set(listed)) < len(listed) or not all(isinstance(r, ContinuousLaw | CountLaw) for r in (*listed, *risks)):
        return None
    symbols = {risk: stand_in(risk)[0] for risk in risks}
    spans = {symbols[r]: _range(r, symbols) for r in risks}
    hidden = [symbols[risk] for risk in risks if risk not in listed]
    with ExitStack() as stack:
        for x, span in spans.items():
            stack.enter_context(span.containing(x))
        f = _density(risks, symbols)
        if f.has(*SWITCHES, *STEPS) or not surely(f, POSITIVE):
            return None
        parts = Mul.make_args(f)
        mixed = {
            (x, y): factored(Add(*((part.diff(x) / part).diff(y) for part in parts if part.has(x) and part.has(y))))
            for x, y in combinations(spans, 2)
        }
        lead = Words("The joint law of ") + Words.listing(risks) + Words(" has {}.", Equal(Symbol("f"), f))
        lines: Working = (lead, *(Line(_Mixed(*pair, slope)) for pair, slope in mixed.items()))
        has_box = not any(end.has(*spans) for span in spans.values() for end in span.ends)
        is_open = not any(span.integers for span in spans.values())
        if not hidden and is_open and any(surely(slope, NEGATIVE) for slope in mixed.values()):
            return False, (*lines, Words("Where this is negative, the inequality fails on every small rectangle."))
        if _is_lattice(spans) and _fits(mixed, ()):
            text = "None is negative, and the region holds the minimum and the maximum of any two of its points."
        elif has_box and _fits(mixed, hidden):
            text = "None is negative once the random parameters are read from right to left."
        else:
            return None
    return True, (*lines, Words(text), *[Words("Averaging over the other risks keeps the property.")] * bool(hidden))
