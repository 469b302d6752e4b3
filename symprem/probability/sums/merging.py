"""Seeing some independent terms as one risk."""

from sympy import Add, Eq, Expr

from symprem.algebra.budget import within_budget
from symprem.algebra.digits.evaluators import is_costly
from symprem.core.quantity import Deferred, Quantity
from symprem.core.risk import risks_in
from symprem.core.rules import Words, Working
from symprem.errors import UndecidedError
from symprem.probability.distribution import survival_pieces
from symprem.probability.outcomes import finite_law
from symprem.probability.quantiles import VaR, inverse_of_cdf
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.structure import is_sparse, lattice_of
from symprem.probability.sums.laws import Convolution, IndependentSum
from symprem.probability.sums.letters import unused_letter, with_letters
from symprem.probability.sums.methods.numerical import is_for_inversion, only_numerically
from symprem.probability.sums.named_sums import merged
from symprem.probability.sums.transforms.inversion import is_invertible

_MOST_CALLS = 6_000_000


def one_risk_for(terms: list[Expr], context: Quantity) -> tuple[list[Expr], Expr, Words, Working] | None:
    """Some independent terms, one risk to put in place of their sum, and the reason."""
    if any(risk.parameter_risks for risk in risks_in(*terms)):
        return None
    label = unused_letter(IndependentSum.letters, context)
    if found := merged(terms):
        used, law, theorem = found
        total, working = with_letters(law, label, context)
        return used, total, Words(f"{theorem}, {{}}", Eq(total, Add(*used), evaluate=False)), working
    named = (known for known in context.atoms(Convolution) if known.total == Add(*terms))
    Y = next(named, None) or Convolution(Add(*terms), name=label)
    # The convolution integral is the textbook's way with two plain risks.
    plain_pair = len(terms) == 2 and not Y.total.has(Compound) and all(len(risks_in(term)) == 1 for term in terms)
    if is_sparse(Y) and finite_law(Y.total) is not None:
        return None
    is_inverted = _needs_inversion(Y, context) if plain_pair else is_invertible(Y) or is_for_inversion(Y)
    if lattice_of(Y) or is_inverted:
        return terms, Y, Words("{}", Eq(Y, Y.total, evaluate=False)), ()
    return None


def _needs_inversion(pair: Convolution, context: Quantity) -> bool:
    """A quantile needs the whole distribution function, which the convolution integral may not give in closed form."""
    if not isinstance(context, VaR) or pair.free_symbols or not only_numerically(pair):
        return False
    try:
        # Below any point, a count leaves a finite mixture of the other risk's laws.
        if any(term.is_integer for term in pair.terms):
            return not within_budget(lambda: inverse_of_cdf(VaR.build(pair.total, *context.args[1:])), _MOST_CALLS)
        return any(tail.has(Deferred) or is_costly(tail) for _, tail in survival_pieces(pair.total)[1])
    except UndecidedError:
        return True
