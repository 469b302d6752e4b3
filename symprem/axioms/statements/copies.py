"""A product of two means is one mean over the risks and an independent copy of them.

With one mean this is Markov's argument; with two it gives the inequalities of Cauchy-Schwarz and of Chebyshev.
"""

from sympy import Add, Expr, Mul, Poly, S, Symbol, Tuple, together

from symprem.algebra.cases.signs import NONNEGATIVE, signs
from symprem.algebra.factoring import factored
from symprem.axioms.formulas import is_mean, mean
from symprem.axioms.statements.outcomes import is_never_negative, masks_of, outcomes_of
from symprem.core.risk import copied, in_order, risks_in
from symprem.core.rules import Chain, Row, Words, Working
from symprem.laws.abstract import Risk
from symprem.probability.conditioning import is_plain
from symprem.probability.quantities import Cov, Var


def in_means(expr: Expr) -> Expr:
    """With variances and covariances written as means."""

    def expanded(node: Var | Cov) -> Expr:
        X, Y = node.args[0], node.args[-2]
        return mean(X * Y) - mean(X) * mean(Y)

    return expr.replace(lambda node: isinstance(node, Var | Cov) and is_plain(node), expanded)


def _with_given_moments(gap: Expr) -> Expr:
    """A symbol that is a risk's mean or variance, where it stands outside the quantities, as that quantity."""
    moments: dict[Expr | None, Expr] = {}
    for risk in in_order(gap.atoms(Risk)):
        centre, variance = risk.moment(S.One), risk.cumulant(2)
        moments |= {centre: mean(risk), variance: mean((risk - centre) ** 2)} if centre is not None else {}
    masks = masks_of(gap)
    named = {symbol: quantity for symbol, quantity in moments.items() if isinstance(symbol, Symbol)}
    return gap.xreplace(masks).xreplace(named | {mask: atom for atom, mask in masks.items()})


def by_copies(gap: Expr) -> Working | None:
    """That the gap is never negative."""
    forms = dict.fromkeys((in_means(gap), _with_given_moments(in_means(gap))))
    return next(filter(None, (_as_one_mean(gap, form) for form in forms)), None)


def _as_one_mean(gap: Expr, form: Expr) -> Working | None:
    masks = masks_of(form)
    integrands = {mask: atom.args[0] for atom, mask in masks.items() if is_mean(atom)}
    top, bottom = together(form.xreplace(masks)).as_numer_denom()
    if not integrands or not signs(bottom) <= NONNEGATIVE or not top.is_polynomial(*integrands):
        return None
    polynomial = Poly(top, *integrands)
    if (degree := polynomial.total_degree()) not in (1, 2):
        return None
    risks = risks_in(*integrands.values())
    inner = masks_of(Tuple(*integrands.values())) | masks
    plain = {mask: g.xreplace(inner) for mask, g in integrands.items()}
    with outcomes_of(risks, "xuv") as first, outcomes_of(risks, "yst") as second:
        terms = []
        for powers, coefficient in polynomial.terms():
            g, k = [*(g for g, power in zip(plain.values(), powers, strict=True) for _ in range(power)), S.One, S.One][
                :2
            ]
            pairs = [(first, second), (second, first)][:degree]
            terms += [coefficient * g.xreplace(one) * k.xreplace(other) for one, other in pairs]
        kernel = Add(*terms)
        if not is_never_negative(kernel):
            return None
    copies = dict(zip(risks, copied(Tuple(*risks)), strict=True))
    back = {mask: atom for atom, mask in inner.items()}
    back |= {x: risk for risk, x in first.items()} | {y: copies[risk] for risk, y in second.items()}
    shown = (factored(kernel) if degree == 2 else kernel).xreplace(back)
    rows = (
        Row(form, Words("by the definitions")),
        Row(
            Mul(mean(shown), 1 / (degree * bottom.xreplace(back))),
            Words("multiplying out" if degree == 2 else "linearity"),
        ),
        Row(S.Zero, Words("no outcome is negative"), relation="≥"),
    )
    lead = Words("Let ") + Words.listing(list(copies.values())) + " be an independent copy of "
    return (lead + Words.listing(risks) + ".",) * (degree == 2) + (Chain(gap, rows[form == gap :]),)
