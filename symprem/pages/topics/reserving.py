"""Reserves: the triangle, its factors, the completed triangle, and then the one result that was asked for."""

from sympy import Expr, S, sqrt

from symprem.algebra.notation import Written
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, product_of
from symprem.algebra.tidy import tidy
from symprem.core.rules import Row, Words, Working
from symprem.pages.introductions import setting
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation, opening
from symprem.reserving.projection import CHAIN_LADDER
from symprem.reserving.quantities import Factor, LossRatio, MackError, Projected, Reserve, RunOff, Ultimate
from symprem.reserving.working import MOST_TERMS, Workings, added


@setting.register(RunOff)
def the_triangle(node: RunOff, names: Names) -> Working:
    """Results of the same method on other data would have the same letters, so each set of data gets a number."""
    subject, data = names.phrasing.quantity, Workings(node.projection()).data()
    rivals = sorted((other for other in subject.atoms(RunOff) if other.args[2] == node.args[2]), key=order_key)
    if len(rivals) < 2:
        return data
    number = S(rivals.index(node) + 1)
    for result in (result for result in subject.atoms(Projected) if result.args[0] == node):
        latex, text = result.forms()
        names.written[result] = Written.of(f"{{{{{latex}}}}}^{{{{({{0}})}}}}", f"{text}^({{0}})", number)
    return Words("Results marked ({}) belong to the next triangle.", number), *data


@opening(Factor)
def column_over_column(node: Factor, at: Situation) -> Opened:
    forms = Workings(node.projection).factor_forms(int(node.args[1]))
    return Opened(tuple(forms), reason=Words("column sums over the rows that have both"), is_final=True)


@opening(LossRatio)
def claims_over_used_premiums(node: LossRatio, at: Situation) -> Opened:
    workings = Workings(projection := node.projection)
    form = Over(added(projection.triangle.latest), added(projection.used_premiums))
    reason = Words("latest claims over used-up premiums")
    return Opened((form,), reason=reason, working=(*workings.factors(), *workings.used_premiums()), is_final=True)


@opening(Ultimate)
@opening(Reserve)
def from_the_factors(node: Ultimate | Reserve, at: Situation) -> Opened:
    workings, i = Workings(projection := node.projection), node.index
    if i is None:
        total = Row(added([r for r in projection.reserves if r != 0]), Words("the sum of the rows' reserves"))
        return Opened((total,), working=workings.projecting(), is_final=True)
    latest, F = Kept(projection.triangle.latest[i]), Kept(tidy(projection.remaining[i]))
    form: Expr
    if projection.method == CHAIN_LADDER:
        steps = [Kept(tidy(f)) for f in workings.remaining_form(i)]
        ultimate = product_of([latest, *(steps if len(steps) <= MOST_TERMS else [F])])
        form = ultimate if isinstance(node, Ultimate) else Terms(ultimate, Minus(latest))
    else:
        reserve = Factors(Terms(S.One, Minus(Over(S.One, F))), Kept(tidy(projection.expected[i])))
        form = Terms(latest, reserve) if isinstance(node, Ultimate) else reserve
    return Opened((form,), working=workings.projecting(), is_final=True)


@opening(MackError)
def column_by_column(node: MackError, at: Situation) -> Opened:
    workings = Workings(node.projection)
    if not (columns := workings.mack.open_rows(node.index)):
        return Opened(reason=Words("no estimated factor is left to apply"), is_final=True)
    table, terms = workings.error_terms(node.index)
    working = (*workings.projecting(), *workings.variances(columns), workings.error_formula(node.index), table)
    return Opened((sqrt(added(terms)),), reason=Words("Mack's standard error"), working=working, is_final=True)
