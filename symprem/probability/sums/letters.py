"""Letters for the risks that a derivation brings in."""

from collections.abc import Sequence
from itertools import chain, count

from sympy import Basic, Expr, Symbol, Tuple

from symprem.core.risk import RandomVariable, in_order, risks_in
from symprem.core.rules import Line, Working
from symprem.core.statements import stated


def unused_letter(letters: Sequence[str], context: Basic) -> str:
    taken = {risk.label for risk in context.atoms(RandomVariable)} | {s.name for s in context.atoms(Symbol)}
    return next(name for name in chain(letters, (f"{letters[0]}{j}" for j in count(1))) if name not in taken)


def with_letters(law: Expr, label: str, context: Basic) -> tuple[Expr, Working]:
    """The expression with the label on its new risk and a letter on each new part of that, and lines to say so."""
    lines: list[Line] = []
    while new := [risk for risk in in_order(law.atoms(RandomVariable)) if not risk.label and not context.has(risk)]:
        name = label if new[0] in risks_in(law) else unused_letter(new[0].letters, Tuple(context, law, Symbol(label)))
        if not label:
            break
        law = law.xreplace({new[0]: new[0].named(name)})
        lines.append(stated(new[0].named(name), new[0]))
    return law, tuple(lines)
