"""Theorems that name the law of a sum."""

from collections.abc import Callable
from typing import NamedTuple

from sympy import Add, Basic, Expr, Matrix, Mul, S, Tuple, eye, log

from symprem.algebra.cases.exploring import less
from symprem.algebra.tidy import tidy
from symprem.core.risk import RandomVariable, Tag, risks_in, split_constant
from symprem.core.rules import Rewrite, Words
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Binomial, Geometric, Logarithmic, NegativeBinomial, Poisson
from symprem.laws.finite import Discrete
from symprem.laws.gamma import Exponential, Gamma
from symprem.laws.law import Law
from symprem.laws.normal import InverseGaussian, Normal
from symprem.laws.phase_type import PhaseType
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import finite_law
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.named_mixtures import as_gamma
from symprem.probability.sums.panjer_class import simplest


class Member(NamedTuple):
    """A risk of a family that is closed under sums: risks with one key add up by adding their sizes."""

    title: str
    key: Basic
    sizes: tuple[Expr, ...]
    build: Callable[..., Expr]


def member(Y: Expr) -> Member | None:
    if found := as_gamma(Y):
        shape, scale = found
        spelled = {"rate": 1 / scale} if "rate" in risks_in(Y)[0].tag.spelling else {"scale": scale}
        return Member("gamma", tidy(scale), (shape,), lambda size: Gamma(shape=size, **spelled))
    factor, X = split_constant(Y, Mul)
    X = simplest(X)
    if not isinstance(X, Law) or X.parameter_risks:
        return None
    if isinstance(X, Normal):
        sizes = (factor * X.mean, factor**2 * X.sd**2)
        return Member("normal", S.Zero, sizes, lambda mean, variance: Normal(mean=mean, variance=variance))
    if (plain := _unscaled_member(X)) is None:
        return None
    return plain._replace(key=Tuple(factor, plain.key), build=lambda *sizes: factor * plain.build(*sizes))


def _unscaled_member(X: Law) -> Member | None:
    if isinstance(X, Poisson):
        return Member("Poisson", S.Zero, (X.mean,), Poisson)
    if isinstance(X, Bernoulli | Binomial):
        return Member("binomial", X.p, (X.trials,), lambda n: Binomial(n, X.p))
    if isinstance(X, Geometric | NegativeBinomial):
        spelled = {"success": X.success} if "success" in X.tag.spelling else {"beta": X.odds}
        return Member("negative binomial", tidy(X.odds), (X.size,), lambda r: NegativeBinomial(r=r, **spelled))
    if isinstance(X, InverseGaussian):
        ratio = X.shape / X.mean**2
        return Member("inverse Gaussian", ratio, (X.mean,), lambda m: InverseGaussian(mean=m, shape=ratio * m**2))
    if not isinstance(X, Compound):
        return None
    if (named := named_law(X)) and not named.expression.has(Compound) and (found := member(named.expression)):
        return found
    count = member(X.number) if risks_in(X.number) else Member("fixed", S.Zero, (X.number,), lambda n: n)
    if count is None:
        return None
    key = Tuple(count.key, _without_identity(X.claim))
    return Member(f"compound {count.title}", key, count.sizes, lambda *sizes: X.like(count.build(*sizes), X.claim))


def _without_identity(X: Expr) -> Basic:
    """Equal for two expressions that were built alike."""
    risks = sorted(X.atoms(RandomVariable), key=lambda risk: risk.tag.serial)
    return X.xreplace({risk.tag: Tag(place, "", risk.tag.spelling) for place, risk in enumerate(risks)})


def merged(terms: list[Expr]) -> tuple[list[Expr], Expr, str] | None:
    """Some of the independent terms, a risk with the law of their sum, and the theorem."""
    families: dict[tuple[str, Basic], list[tuple[Expr, Member]]] = {}
    for term in terms:
        if found := member(term):
            families.setdefault((found.title, found.key), []).append((term, found))
    for (title, _), family in families.items():
        if len(family) > 1:
            sizes = (tidy(Add(*column)) for column in zip(*(found.sizes for _, found in family), strict=True))
            reason = f"sum of independent {title} risks" if title != "compound fixed" else "copies of one law"
            return [term for term, _ in family], family[0][1].build(*sizes), reason
    return _merged_poisson(terms)


def _merged_poisson(terms: list[Expr]) -> tuple[list[Expr], Expr, str] | None:
    """Compound Poisson risks merge into one, whose claim is the mixture of theirs in proportion to the means."""
    sums = [term for term in terms if isinstance(term, Compound) and not term.parameter_risks]
    # A nested sum would be lost to the other methods inside a mixture.
    sums = [term for term in sums if not term.claim.has(Compound)]
    counts = {term: N for term in sums if isinstance(N := simplest(term.number), Poisson) and N.mean.is_positive}
    if len(counts) < 2:
        return None
    total = Add(*(N.mean for N in counts.values()))
    claim = Mixture([(N.mean / total, term.claim) for term, N in counts.items()])
    law = finite_law(claim)
    return list(counts), sums[0].like(Poisson(total), Discrete(law) if law else claim), "merging compound Poisson risks"


def named_law(Y: Compound) -> Rewrite | None:
    """A simpler expression with the law of a random sum."""
    N, X = simplest(Y.number), simplest(Y.claim)
    if not risks_in(X):
        return Rewrite(X * Y.number, Words("equal claims"))
    if not risks_in(N):
        return _of_copies(N, X)
    factor, rest = split_constant(X, Mul)
    if isinstance(rest, Bernoulli) and isinstance(N, CountLaw) and (kept := N.thinned(rest.p)) is not None:
        return Rewrite(factor * kept, Words("thinning"))
    if isinstance(N, Poisson) and isinstance(X, Logarithmic) and N.mean.is_positive:
        total = NegativeBinomial(r=-N.mean / log(1 - X.p), success=1 - X.p)
        return Rewrite(total, Words("a Poisson sum of logarithmic claims"))
    if isinstance(N, Geometric | NegativeBinomial) and N.size.is_Integer and (one := _geometric_sum(N, X)):
        nonzero, title = one
        if N.size == 1:
            return Rewrite(Mixture([(N.success, 0), (N.failure, nonzero)]), Words(f"a geometric sum of {title} claims"))
        if title == "exponential":
            total = Y.like(Binomial(N.size, N.failure), nonzero)
            return Rewrite(total, Words("a negative binomial sum of exponential claims is a binomial one"))
    return None


def _of_copies(n: Expr, X: Expr) -> Rewrite | None:
    if not less(S.Zero, n):
        return Rewrite(S.Zero, Words("an empty sum"))
    if n == 1:
        return Rewrite(X, Words("a single claim"))
    shift, rest = split_constant(X, Add)
    if found := member(rest):
        total = n * shift + found.build(*(n * size for size in found.sizes))
        return Rewrite(total, Words(f"sum of independent {found.title} risks"))
    return None


def _geometric_sum(N: Geometric | NegativeBinomial, X: Expr) -> tuple[Expr, str] | None:
    """The law of a geometric sum given that it has a claim, and the name of the claims' family."""
    if (found := as_gamma(X)) and found[0] == 1:
        by_rate = "rate" in risks_in(X)[0].tag.spelling
        scale = tidy(found[1] / N.success)
        return Exponential(rate=tidy(1 / scale)) if by_rate else Exponential(mean=scale), "exponential"
    if isinstance(X, Geometric):
        return Geometric(mean=tidy(X.odds / N.success)), "geometric"
    if N.size == 1 and (phases := _phases(X)):
        initial, generator = phases
        restarts = N.failure * Matrix([initial] * len(initial))
        return PhaseType(initial=initial, generator=generator * (eye(len(initial)) - restarts)), "phase-type"
    return None


def _phases(X: Expr) -> tuple[list[Expr], Matrix] | None:
    """The initial law and the generator. Other claims get them only with two phases, where the roots are simple."""
    if isinstance(X, PhaseType):
        return list(X.initial), X.matrix
    if (erlang := as_gamma(X)) and erlang[0] == 2:
        return [S.One, S.Zero], Matrix([[-1, 1], [0, -1]]) / erlang[1]
    if isinstance(X, Mixture) and len(X.parts) == 2:
        rates = [1 / found[1] for part in X.parts if (found := as_gamma(part)) and found[0] == 1]
        return (list(X.weights), -Matrix.diag(*rates)) if len(rates) == 2 else None
    return None
