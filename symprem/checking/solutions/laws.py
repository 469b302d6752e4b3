"""Statements such as N ~ Poi(λ = 18). Books order and define parameters differently, so any way that fits counts."""

import re
from collections.abc import Iterable, Iterator
from itertools import permutations, product
from typing import Any, cast

from sympy import Expr

from symprem.checking.solutions.chains import Chain, Chains
from symprem.checking.solutions.comparing import Setting
from symprem.checking.solutions.ledger import Entry
from symprem.checking.solutions.meanings import NAME, Trust, key_of
from symprem.checking.solutions.reader import Choices
from symprem.checking.solutions.steps import Step
from symprem.checking.solutions.terms import Reading, Term
from symprem.checking.verdicts import DEFINITION, TRUE, UNCHECKED
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.cursor import Cursor
from symprem.language.answers.markup import Plain
from symprem.language.functions import function_named
from symprem.language.solutions.statements import Statement
from symprem.probability.quantities import E, P, Var

_FAMILIES = {
    "po": "Poisson",
    "p$": "Poisson",
    "exp": "Exponential",
    "ga|γ": "Gamma",
    "n$|no": "Normal",
    "logn|ln": "LogNormal",
    "u": "Uniform",
    "bi|b$": "Binomial",
    "ber": "Bernoulli",
    "bet": "Beta",
    "ge": "Geometric",
    "ne|nb": "NegativeBinomial",
    "pa|lom": "Lomax Pareto1",
    "w": "Weibull",
}


def law_chain(statement: Statement, chains: Chains) -> Chain:
    reading = Reading(chains.ledger, Choices(), {})
    chain = Chain(statement, reading, Setting(chains.ledger.background), [Step(part) for part in statement.members])
    last = chain.steps[-1]
    last.mark, last.words = UNCHECKED, Words("the law was not confirmed")
    try:
        laws = list(_laws(last.source, reading))
        subject = statement.members[0]
        key = key_of(subject.text)
        if (
            laws
            and re.fullmatch(NAME, subject.text)
            and not (chains.ledger.names.get(key) or chains.ledger.background.values.get(key))
        ):
            chains.ledger.names[key] = Entry(laws[0], laws[0], trust=Trust.GUESS if laws[1:] else Trust.FIRM)
            last.mark, last.words = DEFINITION, Words("")
        elif risks_in(X := Term(subject, reading).expr) and any(_are_alike(X, law, chain.setting) for law in laws):
            last.mark, last.words = TRUE, Words("")
    except SympremError:
        pass
    return chain


def _laws(source: Plain, reading: Reading) -> Iterator[Expr]:
    if not (found := re.match(r"([^\W\d_][\w ]*?) ?\((?=.*\)$)", source.text)):
        return
    outline = Cursor(source).outline(found.end(), len(source.text) - 1)
    values = []
    for argument in re.finditer(r"[^,;]+", outline):
        name, sign, _ = argument[0].rpartition("=")
        start = found.end() + argument.start()
        values.append(Term(source.part(start + len(name + sign), found.end() + argument.end()), reading).expr)
    names = next((names for start, names in _FAMILIES.items() if re.match(start, found[1].lower())), "")
    for family in map(function_named, names.split()):
        declared = cast(Any, family).declared
        spellings = (
            product(*(_usual_first(parameter.keywords) for parameter in declared))
            if len(values) == len(declared)
            else ()
        )
        for keywords, ordered in product(spellings, permutations(values)):
            try:
                yield family(**dict(zip(keywords, ordered, strict=True)))
            except SympremError:
                continue


def _usual_first(keywords: Iterable[str]) -> list[str]:
    return sorted(keywords, key=lambda keyword: keyword != "variance")


def _are_alike(X: Expr, law: Expr, setting: Setting) -> bool:
    """By their moments, and by their distribution functions at the mean."""
    pairs = [(kind(X), kind(law)) for kind in (E, Var)] + [(P(E(law) >= X), P(law <= E(law)))]
    return all(setting.holds(setting.value(a), setting.value(b)) for a, b in pairs)
