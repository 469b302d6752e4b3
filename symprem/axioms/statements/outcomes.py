"""What holds at every outcome of some risks, and so of their means."""

from collections.abc import Iterator
from contextlib import contextmanager

from sympy import Abs, Add, Basic, Dummy, Expr, Mul, Piecewise, S, Symbol, exp, expand_power_exp

from symprem.algebra.cases.exploring import holds, in_this_case, less
from symprem.algebra.cases.signs import NONNEGATIVE, assuming, signs
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.sign_charts import always, surely, winning_arms
from symprem.algebra.special.switches import Indicator
from symprem.axioms.formulas import is_mean
from symprem.core.quantity import atoms_of
from symprem.core.risk import RandomVariable, Risks, risks_in
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P, Var


def masks_of(expr: Basic) -> dict[Expr, Dummy]:
    """A symbol for each outermost quantity, of the sign that its form shows."""
    return {atom: Dummy(real=True, **_sign_of(atom)) for atom in atoms_of(expr)}


def _sign_of(atom: Expr) -> dict[str, bool]:
    if is_mean(atom) and atom.args[0].xreplace(masks_of(atom.args[0])).is_positive:
        return {"positive": True}
    is_signed = isinstance(atom, Var | P) or is_mean(atom) and never_negative(atom.args[0])
    return {"nonnegative": True} if is_signed else {}


@contextmanager
def outcomes_of(risks: Risks, names: str) -> Iterator[dict[RandomVariable, Symbol]]:
    """A symbol for any outcome of each risk, the ends of its range included."""
    symbols = {risk: Dummy(names[j % len(names)], real=True) for j, risk in enumerate(risks)}
    ends = [(x, *bounds(risk)) for risk, x in symbols.items()]
    with assuming(*(c for x, low, high in ends for c in (x >= low, x <= high) if c.is_Relational)):
        yield symbols


def _in_this_case(f: Expr) -> Expr:
    f = f.replace(Abs, lambda u: -u if less(winning_arms(u), S.Zero) else u)
    f = f.replace(Indicator, lambda event: S(int(holds(winning_arms(event)))))
    return winning_arms(in_this_case(f) if f.has(Piecewise) else f)


def _is_nonnegative_here(f: Expr) -> bool:
    f = _in_this_case(f)
    if signs(f) <= NONNEGATIVE:
        return True
    f = factored(Mul(*map(_of_same_sign, Mul.make_args(_factors(f)))))
    return surely(f, NONNEGATIVE) or not less(f, S.Zero)


def _factors(f: Expr) -> Expr:
    """With each exponential of one term taken as a variable."""
    f = expand_power_exp(f)
    marks = {node: Dummy(positive=True) for node in f.atoms(exp)}
    return factored(f.xreplace(marks)).xreplace({mark: node for node, mark in marks.items()})


def _of_same_sign(factor: Expr) -> Expr:
    """A difference of exponentials has the sign of the difference of the exponents."""
    terms = [term.as_coeff_Mul() for term in Add.make_args(factor)]
    if sorted(side for side, _ in terms) == [-1, 1] and all(isinstance(rest, exp) for _, rest in terms):
        return Add(*(side * rest.exp for side, rest in terms))
    return factor


def is_never_negative(f: Expr) -> bool:
    """For all values of its symbols that the facts allow."""
    return always(lambda: _is_nonnegative_here(f))


def never_negative(g: Expr) -> bool:
    """At every outcome of the risks."""
    plain = g.xreplace(masks_of(g))
    with outcomes_of(risks_in(plain), "x") as symbols:
        return is_never_negative(plain.xreplace(symbols))
