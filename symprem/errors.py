"""Every error that a user can cause."""


class SympremError(Exception):
    """The base of every error that input can cause.

    >>> issubclass(UndecidedError, SympremError)
    True
    """


class InputError(SympremError):
    """The input cannot be read, or a call is malformed.

    >>> Gamma(2, 3)
    Traceback (most recent call last):
    symprem.errors.InputError: Gamma needs its parameters by name, ...
    """


class DomainError(InputError):
    """A parameter lies outside its domain.

    >>> Poisson(-1)
    Traceback (most recent call last):
    symprem.errors.DomainError: Poisson: mean must be non-negative, not -1
    """


class LimitError(InputError):
    """The input is past a documented limit of size or nesting.

    >>> Cumulant(Poisson(1), 1000)
    Traceback (most recent call last):
    symprem.errors.LimitError: Cumulant: k must be at most 100
    """


class UndefinedError(SympremError):
    """The quantity does not exist.

    >>> CTE(Bernoulli(0.5), level=0.9).doit()
    Traceback (most recent call last):
    symprem.errors.UndefinedError: CTE is undefined here, because the risk never exceeds its VaR
    """


class UndecidedError(SympremError):
    """The quantity may well exist, but symprem cannot find it or confirm its digits.

    >>> bool(StochasticOrder(Risk(), Risk()))
    Traceback (most recent call last):
    symprem.errors.UndecidedError: the claim is undecided
    """


class SympremWarning(UserWarning):
    """The input is valid but probably not what was meant.

    >>> issubclass(SympremWarning, UserWarning)
    True
    """
