"""Premium principles."""

from sympy import Dummy, Function, Lambda, S

from symprem.algebra.piecewise.pieces import SWITCHES
from symprem.algebra.spelled import Called, Factors, Minus, Over, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.balance import Balance
from symprem.core.rewriting import pending
from symprem.core.rules import Stage, Words
from symprem.pages.introductions import function_of, meaning, setting
from symprem.pages.names import Names, Written
from symprem.pages.openings import Opened, Situation, Varying, opening
from symprem.pages.spelling import spelled
from symprem.pages.topics.equations import solving
from symprem.premiums.distortion import DistortedMean, by_survival
from symprem.premiums.expansion import Expansion
from symprem.premiums.principle import Premium, PremiumPrinciple, Principle, principle
from symprem.premiums.utility import RiskAversion, risk_aversion
from symprem.probability.distribution import survival_pieces

_MOST_STEPS = 8
_ROLES = {"u": "utility ", "v": "the scale ", "g": "the distortion "}


def _terms(H: PremiumPrinciple) -> list[Words]:
    return [
        Words(_ROLES.get(p.name, "") + "{}", function_of(Dummy(p.name), value))
        if isinstance(value, Lambda)
        else Words(f"{p.name} {{}}", value)
        if p.name in ("wealth", "level", "shift")
        else Words("parameter {}", value)
        for p, value in zip(H.declared, H.args, strict=True)
    ]


@meaning.register
def of_a_principle(H: PremiumPrinciple) -> Words:
    if isinstance(H, Principle):
        return Words("the principle that charges {} for a risk {}", H.definition, H.risk)
    return Words(f"the {H.title}") + (Words(" with ") + Words.listing(_terms(H)) if H.args else "")


@setting.register
def which_principle(premium: Premium, names: Names) -> tuple[Words, ...]:
    """The first step names the principle and shows its numbers, but not the functions that it is built from."""
    H = premium.args[0]
    is_plain = not H.has(Lambda) and not names.is_one_of_several(H) or isinstance(H, Principle)
    return (
        ()
        if is_plain or H in names.phrasing.principles
        else (Words("{} is given by ", premium) + (meaning(H) or "") + ".",)
    )


@setting.register
def which_utility(node: RiskAversion, names: Names) -> tuple[Words, ...]:
    return (Words("The utility is {}.", function_of(Dummy("u"), node.args[0])),)


@opening(Premium, principle)
def indifference(premium: Premium, at: Situation) -> Opened | None:
    if not isinstance(at.result, Balance) or at.value.has(Balance):
        return None
    H = at.result.parts()[0]
    return solving(at.result, lambda equation: Words("The premium is the {} at which {}.", H, equation), at.value)


@opening(RiskAversion, risk_aversion)
def from_the_derivatives(node: RiskAversion, at: Situation) -> Opened | None:
    u, wealth = node.args
    if u.has(*SWITCHES):
        return None
    (w,), prime = (
        u.variables,
        Written.of(r"-\frac{{{0}''({1})}}{{{0}'({1})}}", "-{0}''({1})/{0}'({1})", Dummy("u"), wealth),
    )
    second, first = (spelled(tidy(u.expr.diff(w, times)), {w: wealth}) for times in (2, 1))
    return Opened((Called(prime, node), Minus(Over(second, first))), is_final=True)


@opening(Expansion)
def before_the_series(node: Expansion, at: Situation) -> Opened | None:
    (h,), body = node.args[0].variables, node.args[0].expr
    is_series = at.move is not None and at.move.stage == Stage.CALCULUS
    parts = tuple(dict.fromkeys(pending(body))) * is_series
    working = (Varying(parts, {h: S.Zero}),) if parts else None
    return Opened(working=working, written={h: node.args[1]}) if at.move else None


@opening(DistortedMean, by_survival)
def over_the_steps(quantity: DistortedMean, at: Situation) -> Opened | None:
    """Each step of a survival function adds its width times its distorted height."""
    X, g = quantity.args
    x, parts = survival_pieces(X)
    steps = [(span, tail) for span, tail in parts[1:] if tail != 0]
    if parts[0][1] != 1 or len(steps) > _MOST_STEPS or any(tail.has(x) for _, tail in steps):
        return None
    terms = [Factors(span.high - span.low, Called(Function("g")(tail), g(tail))) for span, tail in steps]
    values = [Factors(span.high - span.low, g(tail)) for span, tail in steps]
    lowest = [parts[0][0].high] * (parts[0][0].high != 0)
    return Opened(
        (sum_of(lowest + terms), sum_of(lowest + values)), reason=Words("over the steps of the survival function")
    )
