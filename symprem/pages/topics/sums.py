"""Random sums, and sums of independent risks."""

from sympy import Expr, S, Symbol, Tuple

from symprem.core.rewriting import is_abstract
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Row, Words
from symprem.laws.counts import Poisson
from symprem.pages.introductions import Description, description
from symprem.pages.names import Definition, Names, Written
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.means import Mean, under
from symprem.probability.moments import cumulant_of_law
from symprem.probability.quantities import Cumulant, E, Var, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.laws import Convolution
from symprem.render.printers import to_latex, to_text


def copy_of(name: str, index: Expr) -> Written:
    """X_i, for a risk with this name."""
    latex, text = (printed(Symbol(name)).replace("{", "{{").replace("}", "}}") for printed in (to_latex, to_text))
    return Written.of(("{{" + latex + "}}" if "_" in latex else latex) + "_{{{0}}}", text + "_{0:tight}", index)


def total_of(name: str, count: Expr) -> Written:
    """X_1 + ... + X_N."""
    if count.is_Integer and 0 < count < 4:
        slots = " + ".join(f"{{{j}}}" for j in range(count))
        return Written.of(slots, slots, *(copy_of(name, S(j + 1)) for j in range(count)))
    return Written.of(r"{0} + \cdots + {1}", "{0} + … + {1}", copy_of(name, S.One), copy_of(name, count))


def claim_letter(claim: Expr, names: Names) -> tuple[str, Words]:
    """A letter for one claim, and the words that bring it in."""
    if isinstance(claim, RandomVariable):
        return names.letter_of(claim), Words("{}", claim)
    if claim in names.written and claim not in names.own:
        return names.written[claim].name, Words("{}", claim)
    if claim not in names.written:
        names.name_anew(claim, "YZWV")
    return names.written[claim].name, Words("{}", Definition(names.written[claim], claim))


@description.register
def random_sum(law: Compound, names: Names) -> Description:
    N, X = law.number, law.claim
    if not risks_in(X):
        return Description(Words("= {}: each claim is {}", N * X, X))
    name, claim = claim_letter(X, names)
    given = (
        Words("given ") + Words.listing(shared) + ", "
        if (shared := [risk for part in risks_in(X) for risk in part.parameter_risks])
        else Words("")
    )
    each = Words("the terms are independent copies of ") + claim
    apart = Words(", independent of {}", N) if risks_in(N) else Words("")
    return Description(
        Words(", where ") + given + each + apart, subject=Words("{}", Definition(law, total_of(name, N)))
    )


@description.register
def named_total(law: Convolution, names: Names) -> Description:
    return Description(Words(""), subject=Words("Let {}", Definition(law, law.total)))


def _is_theorem(law: Compound, at: Situation) -> bool:
    """Whether the general formula is what is asked for."""
    wanted = at.wants_detail or (at.is_asked and is_abstract(law) and not at.value.is_number)
    return wanted and isinstance(law.number, RandomVariable) and not law.parameter_risks


def _given_the_count(law: Compound) -> Words:
    return Words("given {}, {} is a sum of {} independent copies of {}", law.number, law, law.number, law.claim)


@under(Compound)
def by_conditioning(found: Mean, at: Situation) -> Opened | None:
    law, monomial = found.law, found.monomial
    if monomial is None or not _is_theorem(law, at) or not (monomial.power == 0 or found.f == found.x):
        return None
    N, each = law.number, mean(found.f.xreplace({found.x: law.claim}))
    inner = E.build(found.f.xreplace({found.x: law}), Tuple(N))
    forms = (
        Row(E.build(inner, S.true), Words("total expectation")),
        Row(E.build(N * each if found.f == found.x else each**N, S.true), _given_the_count(law)),
    )
    return Opened(forms, at.result, is_extra=True)


@opening(Var, cumulant_of_law)
@opening(Cumulant, cumulant_of_law)
def variance_of_a_sum(quantity: Var | Cumulant, at: Situation) -> Opened | None:
    if not isinstance(law := quantity.args[0], Compound):
        return None
    N, X = law.number, law.claim
    if isinstance(quantity, Var) and _is_theorem(law, at):
        given = Tuple(N)
        forms = (
            Row(E(Var.build(law, given)) + Var(E.build(law, given)), Words("total variance")),
            Row(E(N * Var(X)) + Var(N * mean(X)), _given_the_count(law)),
            *[Row(E(N) * Var(X) + mean(X) ** 2 * Var(N))] * isinstance(N, Poisson),
        )
        return Opened(forms, at.result, is_extra=True)
    return Opened(reason=Words("compound Poisson")) if isinstance(N, Poisson) else None
