"""A risk is a random variable with an identity, and an ordinary operand in SymPy expressions."""

import inspect
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, wraps
from threading import Lock
from typing import Any, ClassVar, Self, cast

from sympy import Add, And, Atom, Basic, Expr, Max, Min, Mul, Or, Pow, S, Symbol, oo
from sympy.core.exprtools import _eps
from sympy.printing.printer import Printer

from symprem.algebra.calls import F, usage
from symprem.algebra.cases.guards import GUARDING, rebuilt
from symprem.algebra.cases.infinity import comparing
from symprem.algebra.exact import Value, exact, expression
from symprem.algebra.notation import keyword
from symprem.algebra.ordering import Identity
from symprem.algebra.special.switches import Indicator, extremum
from symprem.core.domains import Constrained, Requirement
from symprem.core.origins import note_origin
from symprem.core.parameters import Parameter, Role, arguments, bind
from symprem.core.rules import Rewrite
from symprem.errors import InputError

_serials = Lock()
_last_tick = 0


def _next_serial() -> int:
    """Increasing within a process, and different between processes, so that pickled risks stay distinct."""
    global _last_tick
    with _serials:
        _last_tick = max(_last_tick + 1, time.time_ns())
        return _last_tick << 32 | os.getpid()


class Tag(Identity):
    """The identity of a risk, its name, and the keywords that its parameters were given by."""

    __slots__ = ("label", "spelling")
    label: str
    spelling: tuple[str, ...]

    def __new__(cls, serial: int, label: str, spelling: tuple[str, ...]) -> "Tag":
        tag = Atom.__new__(cls)
        tag.serial, tag.label, tag.spelling = serial, label, spelling
        return tag

    @classmethod
    def new(cls, owner: str, name: str | None, spelling: tuple[str, ...]) -> "Tag":
        if name is not None and not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{owner}: name must be a word of letters, digits and underscores")
        return cls(_next_serial(), name or "", spelling)

    def _hashable_content(self) -> tuple[object, ...]:
        return self.serial, self.label, " ".join(self.spelling)

    def __getnewargs__(self) -> tuple[object, ...]:
        return self.serial, self.label, self.spelling

    def _sympystr(self, printer: Printer) -> str:
        return self.label


class RandomVariable(Constrained, Expr):
    """Its arguments are a tag and then its declared parameters."""

    is_real = is_commutative = True
    is_number = False
    _op_priority = 10.5

    declared: ClassVar[tuple[Parameter, ...]] = ()
    positional: ClassVar[int] = 0
    abstract: ClassVar[bool] = False
    """True if its law is not given."""
    is_hidden: ClassVar[bool] = False
    """True if it only ties other risks together, so that a page need not mention it."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.declared = tuple(value for value in vars(cls).values() if isinstance(value, Parameter)) or cls.declared

    def __new__(cls, *args: object, name: str | None = None, **keywords: object) -> Self:
        if args and isinstance(args[0], Tag):
            tag, values = args[0], [exact(value) for value in args[1:]]
        else:
            bound = bind(cls.__name__, cls.declared, cls.positional, args, keywords)
            tag, values = Tag.new(cls.__name__, name, tuple(bound)), list(bound.values())
        return Expr.__new__(cls, tag, *values).checked()

    @classmethod
    def declared_arguments(cls) -> list[inspect.Parameter] | None:
        if "args" not in inspect.signature(cls.__new__).parameters:
            return None
        name = inspect.Parameter("name", inspect.Parameter.KEYWORD_ONLY, default=None)
        return [*arguments(cls.declared, cls.positional), name]

    @property
    def letters(self) -> Sequence[str]:
        """The names that a derivation gives to unnamed risks of this kind."""
        return "XYZWVU"

    def requirements(self) -> Iterator[Requirement]:
        """What the parameters must satisfy."""
        for parameter, spelled, value in zip(self.declared, self.tag.spelling, self.args[1:], strict=True):
            domain = parameter.domain if spelled == parameter.name else parameter.spellings[spelled].domain
            if domain and isinstance(value, Expr):
                yield domain.require(value, spelled, type(self).__name__)

    @property
    def implied(self) -> tuple[Expr, ...]:
        """The declared parameters, if the arguments are something else that fixes them, such as moments."""
        return ()

    @property
    def tag(self) -> Tag:
        return self.args[0]

    @property
    def label(self) -> str:
        return self.tag.label

    def named(self, name: str) -> "RandomVariable":
        """The same draw under another name. Rename before combining it with anything."""
        return (
            self
            if name == self.label
            else Expr.__new__(type(self), Tag(self.tag.serial, name, self.tag.spelling), *self.args[1:])
        )

    def standing_for(self, other: Expr) -> "RandomVariable":
        """This risk in the place of another of the same law, whose name it takes."""
        note_origin(self.tag.serial, other)
        return self.named(label_of(other) or self.label)

    @property
    def components(self) -> "Risks":
        """The risks of which this one is one or another."""
        return ()

    def answer(self) -> Rewrite | None:
        """What it comes to when it is asked for by itself, if that is another risk of the same law."""
        return None

    def hints(self) -> dict[Basic, Sequence[str]]:
        """The usual letters for those of its arguments that have no name."""
        return {}

    @property
    def support(self) -> tuple[Expr, Expr]:
        """Bounds that the risk never leaves."""
        return -oo, oo

    def _in_role(self, *roles: Role) -> "Risks":
        return risks_in(*(value for p, value in zip(self.declared, self.args[1:], strict=True) if p.role in roles))

    @cached_property
    def parameter_risks(self) -> "Risks":
        """The risks that every copy of this one shares."""
        inner = self._in_role(Role.SOURCE, Role.COPY)
        return in_order(self._in_role(Role.SHARED), *(risk.parameter_risks for risk in inner))

    @property
    def parents(self) -> "Risks":
        return in_order(self.parameter_risks, self._in_role(Role.SOURCE))

    @cached_property
    def ancestors(self) -> "Risks":
        """All the risks that this one depends on."""
        return lineage(self.parents)

    @property
    def source(self) -> Basic:
        """What it is read from. Risks with one source are dependent, even without an ancestor in common."""
        return self

    def fixed(self, values: Mapping["RandomVariable", Expr]) -> Expr:
        """This risk, given the values of some ancestors."""
        if not any(risk in values for risk in self.ancestors):
            return self
        shared = {risk: values[risk] for risk in lineage(self.parameter_risks) if risk in values}
        visible = {Role.SHARED: values, Role.SOURCE: values, Role.COPY: shared, Role.CLOSED: {}}
        parts = (fix(value, visible[p.role]) for p, value in zip(self.declared, self.args[1:], strict=True))
        version = self.func(self.tag, *parts)
        if version != self:
            note_origin(version, self, {risk: values[risk] for risk in self.ancestors if risk in values})
        return version

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True if self.support[0].is_extended_nonnegative else None

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        # To find a sign, SymPy tries parameters near 0, which may be outside their domain and say nothing of a draw.
        return self if new is _eps else None

    def _eval_derivative(self, symbol: Symbol) -> Expr | None:
        return None if symbol in self.free_symbols else S.Zero

    def _eval_expand_basic(self, **hints: object) -> Expr:
        return self

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 2, 1, "Risk"

    def sort_key(self, order: str | None = None) -> tuple[Any, ...]:
        return self.class_key(), (0, (self.tag.serial,)), S.One.sort_key(), S.One

    def shown_parameters(self) -> list[tuple[str | None, Basic]]:
        """The arguments as a caller would write them: (keyword or None, value)."""
        given = zip(self.declared, self.tag.spelling, self.args[1:], strict=True)
        return [
            (None if place < self.positional else spelled, value)
            for place, (parameter, spelled, value) in enumerate(given)
            if value != parameter.default
        ]

    def law_text(self, printer: Printer) -> str:
        parts = [f"{key}=" * bool(key) + printer._print(value) for key, value in self.shown_parameters()]
        return f"{type(self).__name__}({', '.join(parts)})"

    def law_latex(self, printer: Printer) -> str:
        parts = [
            keyword(printer, key, value) if key else printer._print(value) for key, value in self.shown_parameters()
        ]
        return rf"\operatorname{{{type(self).__name__}}}\left({', '.join(parts)}\right)"

    def _sympystr(self, printer: Printer) -> str:
        return printer._print(Symbol(self.label)) if self.label else self.law_text(printer)

    def _latex(self, printer: Printer) -> str:
        return printer._print(Symbol(self.label)) if self.label else self.law_latex(printer)

    # Floats are made exact at once, before SymPy can round while collecting terms.
    def __add__(self, other: Value) -> Expr:
        return Add(self, exact(other))

    def __sub__(self, other: Value) -> Expr:
        return Add(self, -exact(other))

    def __rsub__(self, other: Value) -> Expr:
        return Add(-self, exact(other))

    def __mul__(self, other: Value) -> Expr:
        return Mul(self, exact(other))

    def __truediv__(self, other: Value) -> Expr:
        return Mul(self, Pow(exact(other), -1))

    __radd__, __rmul__ = __add__, __mul__


Risks = tuple[RandomVariable, ...]


def own_arguments(text: str) -> Callable[[F], F]:
    """For a constructor whose arguments are not the declared parameters, from which SymPy still rebuilds the risk."""

    def guarded(new: F) -> F:
        by_user = usage(text)(new)

        @wraps(new)
        def construct(cls: type[RandomVariable], *args: object, **keywords: object) -> object:
            is_rebuilt = args and isinstance(args[0], Tag)
            return RandomVariable.__new__(cls, *args) if is_rebuilt else by_user(cls, *args, **keywords)

        return cast(F, construct)

    return guarded


def label_of(Y: Basic) -> str:
    return Y.label if isinstance(Y, RandomVariable) else ""


class Binder:
    """A node, such as a quantity, that is not random just because risks are written inside it."""

    def exposed(self) -> tuple[Basic, ...]:
        """The arguments through which it is still random."""
        return ()


def in_order(*groups: Iterable[RandomVariable]) -> Risks:
    """The distinct risks, oldest first."""
    risks = [risk for group in groups for risk in group]
    return tuple(sorted(dict.fromkeys(risks), key=lambda risk: risk.tag.serial) if len(risks) > 1 else risks)


def risks_in(*expressions: Basic) -> Risks:
    """The risks that the expressions are functions of."""
    found, stack = [], list(expressions)
    while stack:
        node = stack.pop()
        if isinstance(node, RandomVariable):
            found.append(node)
        else:
            stack += node.exposed() if isinstance(node, Binder) else node.args
    return in_order(found)


def lineage(risks: Risks) -> Risks:
    """The risks together with their ancestors."""
    return in_order(risks, *(risk.ancestors for risk in risks))


def share_a_source(risks: Risks) -> bool:
    return len({risk.source for risk in risks}) < len(risks)


def fix(expr: Basic, values: Mapping[RandomVariable, Expr]) -> Basic:
    """The expression with some risks replaced, in the parameters of the others too."""
    if isinstance(expr, RandomVariable):
        return values[expr] if expr in values else expr.fixed(values)
    if not values or not expr.args or (isinstance(expr, Binder) and not expr.exposed()):
        return expr
    if isinstance(expr, GUARDING) and expr.has(Indicator, And, Or):
        return rebuilt(expr, lambda part: fix(part, values))
    open_args = expr.exposed() if isinstance(expr, Binder) else expr.args
    parts = [fix(part, values) if part in open_args else part for part in expr.args]
    if all(new is old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    with comparing():
        return extremum(expr.func, *parts) if isinstance(expr, Max | Min) else expr.func(*parts)


def copied(expr: Basic, keep_names: bool = False) -> Basic:
    """An independent copy: every risk in the expression, random parameters too, becomes a new one."""
    tags = sorted(expr.atoms(Tag), key=lambda tag: tag.serial)
    serials = {serial: _next_serial() for serial in dict.fromkeys(tag.serial for tag in tags)}
    for risk in expr.atoms(RandomVariable) if keep_names else ():
        note_origin(serials[risk.tag.serial], risk)
    return expr.xreplace({tag: Tag(serials[tag.serial], tag.label * keep_names, tag.spelling) for tag in tags})


def independent_groups(parts: Iterable[Basic]) -> list[list[Basic]]:
    """The parts, grouped so that different groups are independent. Each constant is a group of its own."""
    groups: dict[int, tuple[set[Basic], list[Basic]]] = {}
    homes: dict[Basic, int] = {}
    for place, part in enumerate(parts):
        family, members = {risk.source for risk in lineage(risks_in(part))}, [part]
        for home in sorted({homes[risk] for risk in family if risk in homes}):
            relatives, others = groups.pop(home)
            family, members = family | relatives, others + members
        groups[place] = family, members
        homes.update(dict.fromkeys(family, place))
    return [members for _, members in groups.values()]


def split_constant(expr: Expr, operation: type[Add] | type[Mul]) -> tuple[Expr, Expr]:
    """(constant part, random part) of a sum or a product."""
    parts = [(part, bool(risks_in(part))) for part in operation.make_args(expr)]
    constant, random = [p for p, is_random in parts if not is_random], [p for p, is_random in parts if is_random]
    return tuple(group[0] if len(group) == 1 else operation(*group) for group in (constant, random))


def unify(expr: Basic) -> Basic:
    """Undo any rewriting of a risk's parameters that made two mentions of one variable look different."""
    first: dict[int, RandomVariable] = {}
    changes = {}
    for risk in sorted(expr.atoms(RandomVariable), key=lambda risk: (risk.tag.serial, not risk.label)):
        known = first.setdefault(risk.tag.serial, risk)
        if known != risk and _expanded(known) == _expanded(risk):
            changes[risk] = known
    return unify(expr.xreplace(changes)) if changes else expr


def _expanded(risk: RandomVariable) -> list[Basic]:
    return [value.expand() if isinstance(value, Expr) else value for value in risk.args[1:]]


def not_random(value: object, what: str) -> Expr:
    number = expression(value, what)
    if risks_in(number):
        raise InputError(f"{what} must not be random")
    return number
