"""The log-likelihood as a function of the unknowns, and its definition in a derivation."""

from sympy import Add, Basic, Dummy, Eq, Expr, Le, Lt, S, log

from symprem.algebra.cases.exploring import explore
from symprem.algebra.cases.signs import assuming
from symprem.algebra.exact import free_name
from symprem.algebra.systems.regions import Region, closure
from symprem.core.rules import Chain, Row, Words, Working
from symprem.data.observations import Observed
from symprem.data.sums import Total, counters
from symprem.errors import UndecidedError
from symprem.fitting.estimation.chances import Impossible, Model
from symprem.fitting.notation import Ell, is_short, printable, spelled_out
from symprem.laws.law import Law
from symprem.probability.quantities import PDF, P


def smooth_parts(X: Expr, data: Observed, region: Region) -> list[tuple[Expr, Region]]:
    """The log-likelihood on each part of the region where it has one formula and is finite."""
    model = Model(X, data)
    with assuming(*region.interior(), *data.facts()):
        cases = explore(lambda: model.log_likelihood(data), region.unknowns)
    parts = []
    for case in cases:
        if case.error and not isinstance(case.error, Impossible):
            raise case.error
        if not case.error and all(condition.rel_op != "==" for condition in case.conditions):
            conditions = (closure(condition) for condition in case.conditions if condition.rel_op != "!=")
            parts.append((case.result, region.narrowed(*conditions)))
    if not parts:
        raise UndecidedError("the likelihood is positive only for isolated values of the unknowns")
    return parts


def definition(X: Expr, data: Observed, formula: Expr) -> Working:
    """The log-likelihood in general, then for this law, and what the letters stand for."""
    x, u, d = (Model(X, data).variable(letter) for letter in "xud")
    kinds: list[tuple[int, Dummy, Expr, Basic, str]] = [
        (1, x, PDF.build(X, x), data.exact, "exact observation"),
        (1, u, P.build(Le(u, X, evaluate=False).reversed, S.true), data.censored, "censoring point"),
        (-1, d, P.build(Lt(d, X, evaluate=False).reversed, S.true), data.truncation, "truncation point"),
    ]
    terms, legend = [], []
    for sign, letter, probability, values, kind in kinds:
        if values.width:
            terms.append(sign * Total.of(log(probability), letter, values))
            size: Basic = values.size
            for name in counters(formula).values():
                size = Eq(name, size, evaluate=False)
            named = Words(f"the {{}} {kind}{'s' * (values.size != 1)} {{}}", size, Dummy(f"{letter.name}_i"))
            legend.append(Words.join("", [named, spelled_out(values)]))
    if data.groups:
        low, high, count = (Dummy(f"{free_name(letter, X, data)}_i") for letter in "lhk")
        share = P.build(Lt(low, X, evaluate=False).reversed & Le(X, high, evaluate=False), S.true)
        terms.append(Total.of(count * log(share), Dummy("i"), data.exact))
        legend.append(Words("the groups, of {} observations from {} to {}", count, low, high))
    because = X.because() if isinstance(X, Law) and not X.parameter_risks else Words("the law of {}", X)
    rows = [Row(Add(*terms), Words("the log-likelihood"))] + [Row(printable(formula), because)] * is_short(formula)
    sentence = Words.join(
        "", [Words("The sums run over "), Words.join(" and " if len(legend) < 3 else ", ", legend), Words(".")]
    )
    return Chain(Ell(), tuple(rows)), sentence
