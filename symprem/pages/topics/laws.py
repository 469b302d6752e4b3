"""The laws in words, each with the formula or the table that fixes its convention."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from sympy import Basic, Dummy, Eq, Expr, Gt, Rel, S, Symbol, Tuple, log

from symprem.algebra.cases.exploring import without_cases
from symprem.algebra.ordering import order_key
from symprem.algebra.special.function import Special
from symprem.algebra.spelled import Called, Terms
from symprem.core.rules import Table, Words
from symprem.core.statements import Equal, range_of
from symprem.errors import SympremError
from symprem.laws.abstract import AnyLoss, Risk
from symprem.laws.bounded import Beta, Uniform
from symprem.laws.by_moments import ByMoments
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Binomial, Poisson
from symprem.laws.density import Density
from symprem.laws.empirical import Empirical
from symprem.laws.finite import FiniteLaw
from symprem.laws.gamma import ChiSquare, Exponential, Gamma
from symprem.laws.law import Law
from symprem.laws.normal import LogNormal, Normal
from symprem.laws.ogive import Ogive
from symprem.laws.student import StudentT
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names, Written
from symprem.pages.numbers import is_usable, rounded
from symprem.pages.spelling import with_numbers
from symprem.probability.derived_laws import Given, Mixture, Thinned, ZeroModified, ZeroTruncated
from symprem.probability.excesses import GPD
from symprem.probability.quantities import PDF, P
from symprem.probability.scenarios import Column, Scenario
from symprem.render.greek import LETTERS

_IN_WORDS = {
    "sd": "standard deviation",
    "cv": "coefficient of variation",
    "success": "success probability",
    "initial": "initial law",
}
_MOST_COLUMNS, _MOST_VALUES = 10, 40


def parameter_words(law: Law, names: Names) -> Words:
    """Such as "with shape 2 and scale 10". A parameter's letter is left out where the page has a use for it."""
    phrases = []
    for parameter, key, value in zip(law.declared, law.tag.spelling, law.args[1:], strict=True):
        if value == parameter.default:
            continue
        if key not in LETTERS and len(key) > 1:
            is_clumsy = not (is_usable(value) or law.tag.serial in names.risks)
            shown = Words("about {}", rounded(value)) if is_clumsy else Words("{}", value)
            phrases.append(Words(f"{_IN_WORDS.get(key, key)} ") + shown)
        elif key in names.taken or any(symbol.name == key for symbol in law.free_symbols):
            phrases.append(Words("{}", value))
        else:
            phrases.append(Words("{} = {}", Called(Symbol(key), value), value))
    has_bare_letter = any(phrase.template == "{}" for phrase in phrases)
    return (
        Words(" with " + f"parameter{'s' * (len(phrases) > 1)} " * has_bare_letter) + Words.listing(phrases)
        if phrases
        else Words("")
    )


@description.register
def named_law(law: Law, names: Names) -> Description:
    return Description(Words(f"is {law.title}") + parameter_words(law, names) + _implied(law, names))


def _implied(law: Law, names: Names) -> Words:
    """The parameters of a law that was given by its moments."""
    if not (isinstance(law, ByMoments) and law.moments):
        return Words("")
    return Words(", that is") + parameter_words(law.by_parameters(), names)


@description.register
def with_degrees_of_freedom(law: ChiSquare | StudentT, names: Names) -> Description:
    return Description(Words(f"is {law.title} with {{}} degree{'s' * (law.df != 1)} of freedom", law.df))


@description.register
def of_excesses(law: GPD, names: Names) -> Description:
    plain, x = named_law(law, names), Dummy("x", positive=True)
    if law.parameter_risks or law.shape.is_zero is None:
        return plain
    tail = Equal(P.build(Gt(law, x, evaluate=False), S.true), law.survival(x))
    has_sign = law.shape.is_negative is not None
    return replace(plain, formula=Words("{} for ", tail) + range_of(x, *law.support)) if has_sign else plain


def _formula(law: Law, formula: Callable[..., Expr | None], x: Symbol) -> Expr | None:
    """For a law whose parameters are not random."""
    try:
        with without_cases():
            return None if law.parameter_risks else with_numbers(law, formula, x)
    except SympremError:
        return None


@description.register
def continuous_law(law: ContinuousLaw, names: Names) -> Description:
    """Books differ on the parameters of all but the commonest laws, so a formula settles them."""
    plain, x = named_law(law, names), Dummy("x", real=True, positive=law.support[0].is_nonnegative or None)
    if isinstance(law, Exponential | Gamma | Normal):
        return plain
    for side, formula in ((">", type(law).survival), ("<=", type(law).cdf)):
        found = _formula(law, formula, x)
        if found is not None and not found.has(Special) and (side != ">" or not isinstance(found, Terms)):
            chance = P.build(Rel(law, x, side, evaluate=False), S.true)
            return replace(plain, formula=Words("{} for ", Equal(chance, found)) + range_of(x, *law.support))
    return plain


def _named(law: ByMoments, names: Names, parameters: Words) -> Words:
    return Words(f"is {law.title}") + (parameter_words(law, names) + ", that is" if law.moments else "") + parameters


@description.register
def uniform(law: Uniform, names: Names) -> Description:
    return Description(_named(law, names, Words(" on {}", Tuple(law.low, law.high))))


@description.register
def beta(law: Beta, names: Names) -> Description:
    return Description(_named(law, names, Words(" with parameters {} and {}", law.a, law.b)))


@description.register
def lognormal(law: LogNormal, names: Names) -> Description:
    given = parameter_words(law, names) if law.moments else Words("")
    of_logarithm = Words(": {} has mean {} and standard deviation {}", log(law), law.mu, law.sigma)
    return Description(Words("is lognormal") + given + of_logarithm)


@description.register
def by_density(law: Density, names: Names) -> Description:
    f = law.density(x := Dummy(law.formula.variables[0].name, real=True))
    formula = f if law.parameter_risks else Equal(PDF.build(law, x), f)
    return Description(Words("has the density {} for ", formula) + range_of(x, law.low, law.high))


@description.register
def count(law: CountLaw, names: Names) -> Description:
    plain, k = named_law(law, names), Dummy("k", integer=True, nonnegative=True)
    if isinstance(law, Poisson | Binomial) or law.parameter_risks:
        return plain
    start, chance = law.support[0], P.build(Eq(law, k, evaluate=False), S.true)
    if (mass := _formula(law, type(law).mass, k)) is None:
        return plain
    return replace(
        plain,
        formula=Words(
            "{} for {}",
            Equal(chance, mass),
            Written.of(r"{0} = {1}, {2}, \ldots", "{0} = {1}, {2}, …", k, start, start + 1),
        ),
    )


@description.register
def indicator(law: Bernoulli, names: Names) -> Description:
    return Description(Words("is Bernoulli: 1 with probability {}, and 0 otherwise", law.p))


@description.register
def any_risk(risk: Risk, names: Names) -> Description:
    known = [Words(f"{_IN_WORDS.get(str(key), key)} {{}}", value) for key, value in risk.shown_parameters()]
    kind = "is any risk that is never negative" if isinstance(risk, AnyLoss) else "is any risk"
    return Description(Words("has ") + Words.listing(known) if known else Words(kind))


def across(rows: list[list[Basic | Words]]) -> tuple[Table, ...]:
    """Rows that each start with their title, as tables that fit the page."""
    size = len(rows[0]) - 1
    step = -(-size // -(-size // _MOST_COLUMNS))
    parts = ([(row[0], *row[start : start + step]) for row in rows] for start in range(1, size + 1, step))
    return tuple(Table(part[0], tuple(part[1:])) for part in parts)


def outcome_letter(name: str) -> str:
    """The usual letter for a value of the risk with this name."""
    return "k" if name in ("N", "M", "K", "J") else name.lower() if name in LETTERS and name.istitle() else "x"


def mass_at(law: Expr, x: Symbol) -> Expr:
    return P.build(Eq(law, x, evaluate=False), S.true)


@description.register
def finite_law(law: FiniteLaw, names: Names) -> Description:
    masses, x = law.outcomes(), Dummy(outcome_letter(names.letter_of(law)), real=True)
    if len(masses) > _MOST_VALUES:
        return Description(Words("takes {} values, from {} to {}", S(len(masses)), *law.support))
    if len(set(masses.values())) == 1 and len(masses) > 1:
        return Description(Words("is equally likely to be ") + Words.listing(list(masses), " or "))
    return Description(Words("has the law"), across([[x, *masses], [mass_at(law, x), *masses.values()]]))


@description.register
def empirical(law: Empirical, names: Names) -> Description:
    if (size := law.data.size) > _MOST_VALUES:
        return Description(
            Words("is drawn at random from {} observations, which range from {} to {}", size, *law.support)
        )
    if len(set(law.values)) == size:
        return finite_law(law, names)
    return Description(Words("is drawn at random from the {} values ", size) + Words.listing(list(law.values), ", "))


@description.register
def ogive(law: Ogive, names: Names) -> Description:
    rows = tuple((Words("({}, {}]", low, high), size) for low, high, size in (group.args for group in law.groups))
    return Description(
        Words("is uniform within each group of these {} observations", law.size),
        (Table((Words("group"), Words("count")), rows),),
    )


@description.register
def scenario(risk: Scenario, names: Names) -> Description:
    return Description(Words("is the number of the scenario, in the order of the table"))


@description.register
def joint_table(risk: Column, names: Names) -> Description:
    columns = [other for other in names.risks.values() if isinstance(other, Column) and other.scenario == risk.scenario]
    weights = [weight for _, weight in risk.scenario.table()]
    if len(columns) < 2 or len(weights) > _MOST_VALUES:
        return finite_law(risk, names)
    subject, (first, second, *rest) = Words.listing(columns), columns
    masses: Counter[tuple[Expr, ...]] = Counter()
    for *values, weight in zip(first.values, second.values, weights, strict=True):
        masses[tuple(values)] += weight
    down, along = (sorted(set(column.values), key=order_key) for column in (first, second))
    if (
        rest
        or len(down) * len(along) > 1.5 * len(masses)
        or len(along) > _MOST_COLUMNS
        or min(len(down), len(along)) < 2
    ):
        tables = across(
            [
                [Words("scenario"), *map(S, range(1, len(weights) + 1))],
                *([column, *column.values] for column in columns),
                [Words("probability"), *weights],
            ]
        )
    else:
        header = (Words(""), *(Eq(second, value, evaluate=False) for value in along))
        rows = ((Eq(first, a, evaluate=False), *(S(masses[a, b]) for b in along)) for a in down)
        tables = (Table(header, tuple(rows)),)
    return Description(Words(" have the joint law"), tables, subject, tuple(columns))


@description.register
def mixture(law: Mixture, names: Names) -> Description:
    pairs = list(zip(law.parts, law.weights, strict=True))
    if len(pairs) > 4:
        return Description(
            Words("is a mixture"), across([[Words("component"), *law.parts], [Words("weight"), *law.weights]])
        )
    return Description(
        Words("is a mixture: it is ")
        + Words.listing([Words("{} with probability {}", *pair) for pair in pairs], ", and ")
    )


@description.register
def conditioned(law: Given, names: Names) -> Description:
    return Description(Words("has the law of {} given {}", law.risk, law.occurrence))


@description.register
def zero_truncated(law: ZeroTruncated, names: Names) -> Description:
    return Description(
        Words("is zero-truncated: it has the law of {} given {}", law.original, Gt(law.original, 0, evaluate=False))
    )


@description.register
def zero_modified(law: ZeroModified, names: Names) -> Description:
    text = "is zero-modified: it is 0 with probability {}, and otherwise has the law of {} given {}"
    return Description(Words(text, law.p0, law.original, Gt(law.original, 0, evaluate=False)))


@description.register
def thinned(law: Thinned, names: Names) -> Description:
    return Description(
        Words("counts those of the {} claims that are kept, each with probability {}", law.original, law.keep)
    )
