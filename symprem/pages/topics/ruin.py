"""Surplus processes."""

from functools import partial

from sympy import Dummy, Expr, Gt, S, exp

from symprem.algebra.spelled import Factors
from symprem.algebra.unevaluated import Root
from symprem.core.rewriting import is_abstract, pending
from symprem.core.rules import Chain, Row, Words
from symprem.core.statements import Equal
from symprem.laws.counts import Poisson
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names
from symprem.pages.openings import Equation, Item, Opened, Situation, Varying, opening
from symprem.pages.topics.laws import range_of
from symprem.probability.quantities import MGF, PDF, E, P, mean
from symprem.probability.sums.compound import Compound
from symprem.ruin.equilibrium import Equilibrium
from symprem.ruin.probability.transforms import InverseLaplace
from symprem.ruin.surplus.adjustment import (
    AdjustmentCoefficient,
    Coefficient,
    PositiveRoot,
    coefficient,
    lundberg_equation,
)
from symprem.ruin.surplus.models import CramerLundberg, DiscreteSurplus, Model, mgf
from symprem.ruin.surplus.prepared_steps import next_form


@description.register
def equilibrium(law: Equilibrium, names: Names) -> Description:
    x = Dummy("x", positive=True)
    density = Equal(PDF.build(law, x), P(x < law.risk) / mean(law.risk))
    return Description(Words("has the equilibrium law of {}: {} for ", law.risk, density) + range_of(x, *law.support))


def _why_this_equation(model: Model, r: Expr) -> tuple[Item, ...]:
    """The coefficient is the rate at which exp(-r·surplus) keeps its mean."""
    X, c = model.claims, model.premium
    if isinstance(model, CramerLundberg):
        total, period = Compound(Poisson(model.frequency, name="N"), X, name="S"), "one unit of time"
        forms: tuple[Row, ...] = (
            Row(Factors(exp(-r * c), MGF.build(total, r))),
            Row(exp(model.frequency * (mgf(X, r) - 1) - r * c), Words("compound Poisson")),
        )
    else:
        is_discrete = isinstance(model, DiscreteSurplus)
        total, c, period = X, c * model.waits, "one period" if is_discrete else "the wait for one claim"
        forms = (
            Row(
                Factors(mgf(X, r), mgf(model.waits, -r * model.premium)), None if is_discrete else Words("independence")
            ),
        )
    gain = E.build(exp(r * (total - c)), S.true)
    lead = Words(
        f"Over {period} the surplus changes by {{}}. The coefficient is the {{}} that makes {{}}, and",
        c - total,
        Gt(r, 0, evaluate=False),
        Equal(gain, S.One),
    )
    return lead, Chain(gain, forms)


@opening(AdjustmentCoefficient, lundberg_equation)
@opening(Coefficient, coefficient)
def as_an_equation(node: AdjustmentCoefficient | Coefficient, at: Situation) -> Opened | None:
    model, r = node.model, Dummy("r", positive=True)
    left, right = model.lundberg_equation(r)
    before = at.working if isinstance(node, AdjustmentCoefficient) else ()
    proof = _why_this_equation(model, r) if at.wants_detail or (at.is_asked and is_abstract(model)) else ()
    lead = partial(
        Words, "The adjustment coefficient {} is the root {} of Lundberg's equation {}.", node, Gt(r, 0, evaluate=False)
    )
    equation = Equation(lead, left, right, r, at.value)
    if isinstance(at.value, PositiveRoot):
        return Opened(reason=Words(""), working=(*before, *proof, equation), is_final=True, written={at.value: node})
    reason = Words("solved numerically" if at.value.has(Root) else "the positive root")
    return Opened(reason=reason, working=(*before, *proof, equation), is_final=True, is_extra=bool(proof))


@opening(InverseLaplace, next_form)
def the_transform_first(node: InverseLaplace, at: Situation) -> Opened | None:
    (s,), transform = node.args[0].variables, node.args[0].expr
    parts = tuple(dict.fromkeys(pending(transform)))
    return Opened(working=(Varying(parts, {s: None}),)) if parts else None
