"""How a page states a model: in words and mathematics, never as the call that built it."""

from dataclasses import dataclass
from functools import singledispatch

from sympy import Basic, Lambda, Symbol, Tuple

from symprem.core.built import Described
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, Risks, in_order, independent_groups, risks_in, share_a_source
from symprem.core.rules import Line, Table, Words
from symprem.core.statements import Distributed
from symprem.pages.names import Definition, Names, Written
from symprem.probability.quantities import Conditional


@dataclass(frozen=True)
class Description:
    predicate: Words
    """What follows the risk's name in a sentence, such as "is Poisson with mean 2"."""
    more: tuple[Words | Line | Table, ...] = ()
    """What comes after that sentence."""
    subject: Words | None = None
    """What stands in the place of the name and of its conditions."""
    covers: Risks = ()
    """Other risks that need no introduction after this one."""
    formula: Words | None = None
    """What fixes the meaning of the parameters, where the law is first named."""


@singledispatch
def description(risk: RandomVariable, names: Names) -> Description:
    """A topic registers one for each of its kinds of risk."""
    return Description(Words("has this law"), (Line(Distributed(risk)),))


@singledispatch
def setting(node: Basic, names: Names) -> tuple[Words | Line | Table, ...]:
    """What the notation of a quantity or a model leaves out, such as the data."""
    return (node.description(),) if isinstance(node, Described) else ()


@singledispatch
def meaning(value: Basic) -> Words | None:
    """Words for a value that a worksheet names, where no formula shows it."""
    return None


def sentence(subject: Basic, found: Description, given: Words | None = None) -> tuple[Words | Line | Table, ...]:
    start = found.subject or (Words("Given ") + given + Words(", {} ", subject) if given else Words("{} ", subject))
    ends_in_colon = found.more and not isinstance(found.more[0], Words)
    return start + found.predicate + (Words(": ") + found.formula if found.formula else "") + (
        ":" if ends_in_colon else "."
    ), *found.more


def parameters_of(risk: RandomVariable) -> Words | None:
    """The risks that are written in its own parameters."""
    own = [part for part in risks_in(*risk.args[1:]) if part in risk.parameter_risks]
    return Words.listing(own) if own else None


def independence(subject: Basic) -> list[Words]:
    """A sentence for the risks that meet in one quantity, or in the subject itself, without depending on each other."""
    holders = [
        holder
        for node in subject.atoms(Quantity)
        for holder in ([Tuple(*node.args)] if isinstance(node, Conditional) else node.args)
    ] or [subject]
    found = sorted({risks_in(holder) for holder in holders}, key=lambda risks: [risk.tag.serial for risk in risks])
    sentences = []
    for risks in found:
        if len(risks) < 2 or share_a_source(risks) or any(set(risks) < set(other) for other in found):
            continue
        shared = in_order(*(risk.parameter_risks for risk in risks))
        if len(independent_groups(risks)) == len(risks):
            sentences.append(Words.listing(risks) + " are independent.")
        elif shared and all(set(risk.parents) <= set(shared) and risk not in shared for risk in risks):
            sentences.append(
                Words("Given ") + Words.listing(shared) + ", " + Words.listing(risks) + " are independent."
            )
    return sentences


def function_of(name: Symbol, function: Lambda) -> Definition:
    """u(w) = its formula."""
    return Definition(Written.of(r"{0}\left({1}\right)", "{0}({1})", name, *function.variables), function.expr)
