"""Every error that a user can cause."""


class SympremError(Exception):
    """Base of all symprem errors."""


class InputError(SympremError):
    """The input cannot be read, or a call is malformed."""


class DomainError(InputError):
    """A parameter lies outside its domain."""


class LimitError(InputError):
    """The input is past a documented limit of size or nesting."""


class UndefinedError(SympremError):
    """The quantity does not exist."""


class UndecidedError(SympremError):
    """The quantity may well exist, but symprem cannot find it or confirm its digits."""


class SympremWarning(UserWarning):
    """The input is valid but probably not what was meant."""
