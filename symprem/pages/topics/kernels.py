"""Kernel estimates, one observation at a time."""

from collections.abc import Callable

from sympy import Dummy, Expr, Ge, Gt, Le, Lt, S, Tuple

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, squared, sum_of
from symprem.core.rules import Table, Words
from symprem.data.frequencies import Listed
from symprem.nonparametric.kernels import KernelDensity
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names, Written
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.samples import in_words
from symprem.probability.quantities import PDF, E, P, Var

_MOST_ROWS = 12
_KERNELS = {
    "uniform": "uniform within {} of it",
    "triangular": "triangular, with its peak there and its ends {} away",
    "normal": "normal, with that mean and standard deviation {}",
}


@description.register
def kernel_estimate(law: KernelDensity, names: Names) -> Description:
    kernel = Words(f". The kernel about each is {_KERNELS[law.kernel.name]}", law.bandwidth)
    return Description(Words("has the average of the kernels about ") + in_words(law.data) + kernel)


def _is_plain_estimate(X: Expr) -> bool:
    return isinstance(X, KernelDensity) and not X.parameter_risks


def _averaged(X: KernelDensity, letter: str, x: Expr, formula: Callable[..., Expr]) -> tuple[Expr, tuple[Words, Table]]:
    """The weighted sum of what each observation's kernel gives at x, and the table behind it."""
    rows = [
        (value, count / X.data.size, formula(X.func(X.tag, Listed(Tuple(value, 1)), *X.args[2:]), x))
        for value, count in X.data.pairs()
    ]
    header = Dummy("y"), Words("weight"), Written.of(letter + r"_{{y}}\left({0}\right)", letter + "_y({0})", x)
    what = "density" if letter == "k" else "distribution function"
    lead = Words(f"The kernel about {{}} has the {what} {{}} at {{}}:", header[0], header[2], x)
    table = Table(header, tuple((value, weight, short_or_rounded(height)) for value, weight, height in rows))
    return sum_of([Factors(Kept(weight), Kept(height)) for _, weight, height in rows]), (lead, table)


@opening(PDF)
def kernel_by_kernel(node: PDF, at: Situation) -> Opened | None:
    X, x = node.args
    if not _is_plain_estimate(X) or X.data.width > _MOST_ROWS or node.free_symbols:
        return None
    total, working = _averaged(X, "k", x, KernelDensity.pdf)
    return Opened((total,), reason=Words("the average of the kernels"), working=working, is_final=True)


@opening(P)
def share_by_share(node: P, at: Situation) -> Opened | None:
    event, given = node.args
    if given is not S.true or not isinstance(event, Lt | Le | Gt | Ge) or node.free_symbols:
        return None
    X, x = sorted(event.args, key=lambda side: bool(side.is_number))
    if not (_is_plain_estimate(X) and x.is_number and x.is_finite) or X.data.width > _MOST_ROWS:
        return None
    total, working = _averaged(X, "K", x, KernelDensity.cdf)
    form = total if event.lts == X else Terms(S.One, Minus(total))
    return Opened((form,), reason=Words("the average of the kernels"), working=working, is_final=True)


@opening(E)
def mean_of_the_data(node: E, at: Situation) -> Opened | None:
    X, given = node.args
    if given is not S.true or not _is_plain_estimate(X):
        return None
    form = Over(Kept(X.sample_moment(1) * X.data.size), Kept(X.data.size))
    return Opened((form,), reason=Words("the mean of the data, as each kernel is symmetric"), is_final=True)


@opening(Var)
def data_and_kernel(node: Var, at: Situation) -> Opened | None:
    X, given = node.args
    if given is not S.true or not _is_plain_estimate(X):
        return None
    own = squared(X.bandwidth) if X.kernel_moment(2) == 1 else Over(squared(X.bandwidth), 1 / X.kernel_moment(2))
    spread = Terms(Kept(X.sample_moment(2)), Minus(squared(X.sample_moment(1))), own)
    means = Words("The data have the mean {} and the mean square {}.", X.sample_moment(1), X.sample_moment(2))
    reason = Words("the variance of the data plus that of the kernel")
    return Opened((spread,), reason=reason, working=(means,), is_final=True)
