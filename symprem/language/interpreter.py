"""From parse trees to risks and quantities. Nothing is computed here."""

import inspect
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import sympy
from lark import Token, Tree
from sympy import Add, Basic, Dummy, Expr, Lambda, Mul, S, Symbol, Tuple

from symprem.algebra.exact import describe, expression
from symprem.core.built import Functional
from symprem.core.cancellation import compared, joined
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.risk import RandomVariable
from symprem.errors import InputError, LimitError, SympremError, SympremWarning, UndefinedError
from symprem.language.functions import CONSTANTS, function_named, is_function
from symprem.language.limits import check_number, check_size, check_typed_size, checked_power, read_number
from symprem.language.names import NumberedNames, Reserved
from symprem.language.syntax import Statement, located, plain_name
from symprem.render.naming import with_names

RELATIONS = {"≤": "<=", "≥": ">=", "≠": "!="}
_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_KINDS = {"real": {"real": True}, "integer": {"integer": True}, "natural": {"integer": True, "positive": True}}
# These bind a variable, which is real even though a free name is positive.
_BINDERS = {"Lambda": "real", "Density": "real", "Integral": "real", "Sum": "integer"}
_BINDERS |= {"FromCDF": "real", "FromSurvival": "real", "FromHazard": "real", "FromMasses": "integer"}
_BINDERS |= dict.fromkeys(_NAMING_ALONE := ("FromQuantile", "FromMGF", "FromPGF"), "real")
_FEW_NAMES = 200
"""Past so many, a statement's cost must not grow with the names before it."""
_SOLVERS = ("Solve", "Solutions", "Minimize", "Maximize")
_TAKING_EVENTS = ("P", "Indicator", "And", "Or", "Not", "Given", "Solve", "Solutions")


class Posed(NamedTuple):
    """A quantity that an answer is checked against, with the names that the answer may use."""

    quantity: Any
    names: dict[str, Any]
    statement: Statement


class Interpreter:
    """The names that a worksheet has assigned or used so far."""

    def __init__(self, statements: Iterable[Statement] = (), functions: Mapping[str, Callable] | None = None) -> None:
        """`functions` take the place of the usual ones of their names."""
        self._functions = functions or {}
        self.values: dict[str, Any] = {}
        self.symbols: dict[str, Symbol] = {}
        self.fixed: set[str] = set()
        """Names whose assignments are ignored, because the command line has set them."""
        self.reserved = self._mentioned = Reserved(names_in(statements))
        self._sizes: dict[str, int] = {}
        self._statement: Statement

    def run(self, statement: Statement) -> Any:
        """The statement's value, with its quantities unevaluated; None for a declaration."""
        self._statement = statement
        tree = statement.tree
        try:
            check_typed_size(tree, {token: self._sizes.get(plain_name(token), 0) for token in name_tokens(tree)})
        except LimitError as error:
            raise located(error, *statement.place()) from None
        value = self._value(tree)
        return Posed(value, self._names_for(statement), statement) if statement.keyword else value

    def value_with(self, tree: Tree, values: dict[str, Any]) -> Any:
        """The value of a part of the latest statement, with other values for some names."""
        outer, self.values = self.values, values
        try:
            return self._value(tree)
        finally:
            self.values = outer

    def names(self) -> dict[str, Any]:
        """What each name means at this point of the worksheet."""
        return self.symbols | self.values

    def _names_for(self, claim: Statement) -> dict[str, Any]:
        if len(self.symbols) + len(self.values) <= _FEW_NAMES or not self._mentioned:
            return self.names()
        wanted = self._numbered.possibly_in(f"{claim.source} {claim.answer}")
        return {name: known[name] for known in (self.symbols, self.values) for name in wanted if name in known}

    @cached_property
    def _numbered(self) -> NumberedNames:
        return NumberedNames(self._mentioned)

    def _value(self, tree: Any) -> Any:
        try:
            value = getattr(self, f"_{tree.data}")(*tree.children)
            check_number(value)
            if value is S.NaN or value is S.ComplexInfinity:
                raise UndefinedError("this is undefined, like a division by zero")
            return value
        except SympremError as error:
            raise located(error, *self._place(tree)) from error.__cause__
        except RecursionError:
            raise located(LimitError("this is nested too deeply"), *self._place(tree)) from None
        except (TypeError, ValueError, AttributeError, ArithmeticError, LookupError, NotImplementedError) as error:
            words = re.sub(r"^\S+\(\) ", "the call ", " ".join(str(error).split())[:200])
            raise located(InputError(f"this makes no sense here: {words}"), *self._place(tree)) from error

    def _place(self, tree: Tree) -> tuple[int, int]:
        return self._statement.place(next(tree.scan_values(lambda value: isinstance(value, Token)), None))

    def _expr(self, tree: Tree, what: str = "an operand") -> Expr:
        return expression(self._value(tree), what)

    def _show(self, tree: Tree) -> Any:
        return _sized(self._value(tree))

    def _declare(self, kind: Token, *tokens: Token) -> None:
        for name in map(plain_name, tokens):
            self.symbols[name] = Symbol(name, **_KINDS[kind])
            if name not in self.fixed:
                self.values.pop(name, None)
                self._sizes.pop(name, None)

    def _assign(self, *parts: Any) -> Any:
        names, value = [plain_name(token) for token in parts[:-1]], _sized(self._value(parts[-1]))
        values = [value] if len(names) == 1 else value
        if not isinstance(values, tuple | list | Tuple) or len(values) != len(names):
            raise InputError(f"{len(names)} names need a list of {len(names)} values")
        if constant := next((name for name in names if name in CONSTANTS), None):
            raise InputError(f"{constant} is a constant and cannot be assigned")
        values = [
            self.values[name] if name in self.fixed else self._labelled(v, name)
            for name, v in zip(names, values, strict=True)
        ]
        if all(isinstance(value, Basic) for value in values):
            values = list(with_names(Tuple(*values), self.reserved))
            self.reserved = self.reserved.including(risk.label for v in values for risk in v.atoms(RandomVariable))
        self._put_in({n: v for n, v in zip(names, values, strict=True) if self._is_solved_for(n, v)})
        self.values.update(zip(names, values, strict=True))
        self._sizes.update((name, check_size(v) * isinstance(v, Expr)) for name, v in zip(names, values, strict=True))
        return values[0] if len(names) == 1 else tuple(values)

    def _is_solved_for(self, name: str, value: Any) -> bool:
        """As in θ = Solve(..., θ), or an estimate: the value is made of a symbol that it no longer has."""
        if name in self.values or name not in self.symbols or not isinstance(value, Expr):
            return False
        return self.symbols[name] not in value.free_symbols and any(x.name == name for x in value.atoms(Dummy))

    def _put_in(self, solved: dict[str, Expr]) -> None:
        """What was defined with an unknown takes its value."""
        changes = {self.symbols[name]: value for name, value in solved.items()}
        for name, value in self.values.items() if changes else ():
            if isinstance(value, Basic):
                self.values[name] = value.xreplace(changes)
            elif isinstance(value, list | tuple):
                self.values[name] = type(value)(v.xreplace(changes) if isinstance(v, Basic) else v for v in value)

    def _labelled(self, value: Any, name: str) -> Any:
        return value.named(name) if isinstance(value, RandomVariable) and not value.label else value

    def _name(self, token: Token) -> Any:
        name = plain_name(token)
        if name in self.values:
            return self.values[name]
        if name.startswith("_"):
            raise InputError(f"a name must start with a letter, unlike '{name}'")
        return CONSTANTS[name] if name in CONSTANTS else self.symbols.setdefault(name, Symbol(name, positive=True))

    def _number(self, token: Token) -> Expr:
        return read_number(token)

    def _string(self, token: Token) -> str:
        return str(token[1:-1])

    def _suffix(self, tree: Tree, mark: Token) -> Expr:
        if mark == "!":
            return function_named("factorial")(self._expr(tree))
        if mark == "%":
            return self._expr(tree) / 100
        return checked_power(self._expr(tree), S(int(mark.translate(_DIGITS)[:12])))

    def _raised(self, base: Tree, exponent: Tree) -> Expr:
        return checked_power(self._expr(base), self._expr(exponent))

    def _sign(self, sign: Token, tree: Tree) -> Expr:
        return -self._expr(tree) if sign == "-" else self._expr(tree)

    def _sum(self, first: Tree, *rest: Any) -> Expr:
        return joined(Add, [self._expr(first), *map(self._sign, rest[::2], rest[1::2])])

    def _product(self, first: Tree, *rest: Any) -> Expr:
        product = self._expr(first)
        for operator, tree in zip(rest[::2], rest[1::2], strict=True):
            product = joined(Mul, [product, self._expr(tree) ** (1 if operator == "*" else -1)])
            check_number(product)
        return S.NaN if product.has(S.ComplexInfinity) else product

    def _comparison(self, *parts: Any) -> Basic:
        sides = [self._expr(tree, "a side of a comparison") for tree in parts[::2]]
        links = zip(sides, sides[1:], parts[1::2], strict=False)
        return sympy.And(*(compared(left, right, RELATIONS.get(sign, str(sign))) for left, right, sign in links))

    def _either(self, *trees: Tree) -> Basic:
        return function_named("Or")(*map(self._value, trees))

    def _conjunction(self, *trees: Tree) -> Basic:
        return function_named("And")(*map(self._value, trees))

    def _opposite(self, tree: Tree) -> Basic:
        return function_named("Not")(self._value(tree))

    def _brackets(self, *trees: Tree) -> Any:
        return self._value(trees[0]) if len(trees) == 1 else tuple(map(self._value, trees))

    def _items(self, *trees: Tree) -> list[Any]:
        return list(map(self._value, trees))

    def _table(self, *pairs: Tree) -> dict[Expr, Any]:
        table = {}
        for pair in pairs:
            if pair.data != "pair":
                raise InputError("a table is written {value: probability, ...}")
            if (key := self._expr(pair.children[0], "a table's key")) in table:
                raise InputError(f"the table lists {key} twice")
            table[key] = self._value(pair.children[1])
        return table

    def _pair(self, *trees: Tree) -> None:
        raise InputError("':' belongs in a table, {value: probability, ...}")

    def _keyword(self, name: Token, tree: Tree) -> None:
        raise InputError(f"'{name} =' belongs in a call; write == for an equation")

    def _field(self, tree: Tree, token: Token) -> Any:
        record = self._value(tree)
        if not isinstance(record, Record) or token not in record.fields:
            listed = f"; its fields are {', '.join(record.fields)}" if isinstance(record, Record) else ""
            raise InputError(f"{describe(record)} has no field '{token}'{listed}")
        return getattr(record, token)

    def _index(self, tree: Tree, inner: Tree) -> Any:
        if tree.data == "name" and is_function(name := plain_name(tree.children[0])) and name not in self.values:  # type: ignore[arg-type]
            return self._call(tree, inner)
        values, key = self._value(tree), self._value(inner)
        if isinstance(values, Record) and (found := values.item(key)) is not None:
            return found
        if isinstance(values, dict) and isinstance(key, Basic | str) and key in values:
            return values[key]
        if isinstance(values, Functional):
            return self._call(tree, inner)
        if not isinstance(values, list | tuple | Tuple):
            raise InputError(f"{describe(values)} has no entry {describe(key)}")
        if not (isinstance(key, sympy.Integer) and 0 <= key < len(values)):
            raise InputError(f"the index must be a whole number from 0 to {len(values) - 1}")
        return values[int(key)]

    def _call(self, head: Tree, *trees: Tree) -> Any:
        name = plain_name(head.children[0]) if head.data == "name" else ""  # type: ignore[arg-type]
        if name and not _is_applicable(self.values.get(name)) and (is_function(name) or name not in self.values):
            function = self._functions.get(name) or function_named("gamma" if head.children[0] == "Γ" else name)
        elif not _is_applicable(function := self._value(head)):
            raise InputError(f"{name or describe(function)} is not a function; write * for a product")
        self._refuse_assignment(name, function, trees)
        arguments, keywords = self._arguments(name, trees)
        if isinstance(function, Lambda):
            return _sized(
                function(*(expression(value, "the argument of a function") for value in arguments), **keywords)
            )
        result = function(*map(_sized, arguments), **{key: _sized(value) for key, value in keywords.items()})
        if isinstance(result, Quantity) and arguments:
            self._warn_of_typo(result, arguments[0], head)
        return result

    def _refuse_assignment(self, name: str, function: Any, trees: tuple[Any, ...]) -> None:
        """In P(X = 1), the `=` reads as giving an argument by name."""
        for token in (tree.children[0] for tree in trees if tree.data == "keyword"):
            is_risk = isinstance(self.values.get(key := plain_name(token)), RandomVariable)
            if name in _TAKING_EVENTS or is_risk and "given" in _keywords(function):
                if key not in _keywords(function):
                    error = InputError(f"{name} has no parameter '{token}'; write == for an equation: {token} == ...")
                    raise located(error, *self._statement.place(token))

    def _arguments(self, name: str, trees: tuple[Tree, ...]) -> tuple[list[Any], dict[str, Any]]:
        if name in _BINDERS and len(trees) > 1 and (variable := _bound_name(name, trees)):
            return self._bound_arguments([variable], _BINDERS[name], trees)
        if name == "JointDensity":
            names = (_bound_name(name, (trees[0], tree)) for tree in trees[1:])
            return self._bound_arguments([variable for variable in names if variable], "real", trees)
        arguments: list[Any] = []
        keywords = {}
        for tree in trees:
            if tree.data == "keyword":
                if (key := plain_name(tree.children[0])) in keywords:  # type: ignore[arg-type]
                    raise InputError(f"{key} is given twice")
                is_restriction = key == "where" and name in _SOLVERS and len(arguments) == 2
                body = tree.children[1]
                keywords[key] = self._restriction(body, arguments[1]) if is_restriction else self._value(body)
            elif keywords:
                raise InputError("an argument without a name cannot follow a named one")
            else:
                arguments.append(self._value(tree))
        return arguments, keywords

    def _restriction(self, tree: Any, unknowns: Any) -> Any:
        """As a function of real variables, since SymPy would settle 0 <= x for a positive x on sight."""
        symbols = unknowns if isinstance(unknowns, list | tuple) else [unknowns]
        if not all(isinstance(symbol, Symbol) for symbol in symbols):
            return self._value(tree)
        real = {symbol.name: Dummy(symbol.name, real=True) for symbol in symbols}
        condition = self.value_with(tree, self.values | real)
        return Lambda(tuple(real.values()), condition) if isinstance(condition, Basic) else condition

    def _bound_arguments(
        self, names: list[str], kind: str, trees: tuple[Tree, ...]
    ) -> tuple[list[Any], dict[str, Any]]:
        if not names:
            return self._arguments("", trees)
        name = names[0]
        outer = self.values.get(name)
        variable = self.values[name] = Dummy(name, **_KINDS[kind])
        try:
            arguments, keywords = self._bound_arguments(names[1:], kind, trees)
        finally:
            if outer is None:
                del self.values[name]
            else:
                self.values[name] = outer
        # A formula that was assigned earlier has the free symbol of that name in it.
        earlier = {self.symbols[name]: variable} if name in self.symbols else {}
        return [value.xreplace(earlier) if isinstance(value, Basic) else value for value in arguments], keywords

    def _warn_of_typo(self, quantity: Quantity, subject: Any, head: Tree) -> None:
        if not isinstance(subject, Basic) or isinstance(subject, Lambda) or subject.has(Quantity):
            return
        for symbol in sorted(subject.free_symbols - subject.atoms(Dummy), key=str):
            similar = self._risks_like(symbol.name) if len(symbol.name) > 1 and symbol.name[0].isupper() else []
            if similar or not quantity.has(RandomVariable) and _needs_a_risk(quantity):
                hint = f"; did you mean {similar[0]}?" if similar else "; is it a typo for a risk?"
                line, column = self._place(head)
                message = f"line {line}, column {column}: {symbol.name} was never assigned, so it is a constant{hint}"
                warnings.warn(message, SympremWarning, stacklevel=2)
                return

    def _risks_like(self, typed: str) -> list[str]:
        latest = list(islice(reversed(self.values.items()), _FEW_NAMES))[::-1]
        risks = (name for name, value in latest if isinstance(value, Basic) and value.has(RandomVariable))
        return [name for name in risks if get_close_matches(typed, [name], cutoff=0.65)]


def name_tokens(tree: Tree) -> set[Token]:
    return {child for node in tree.iter_subtrees_topdown() for child in node.children if _is_name(child)}


def names_in(statements: Iterable[Statement]) -> set[str]:
    return {plain_name(token) for statement in statements for token in name_tokens(statement.tree)}


def _keywords(function: Any) -> Collection[str]:
    return inspect.signature(function).parameters


def _needs_a_risk(quantity: Quantity) -> bool:
    # By name, so that no topic is imported for a warning's sake.
    return any(kind.__name__ in ("Conditional", "AtPoint", "AtLevel", "Premium") for kind in type(quantity).__mro__)


def _is_name(token: Any) -> bool:
    return isinstance(token, Token) and token.type == "NAME"


def _is_applicable(value: Any) -> bool:
    """A Lambda or a principle."""
    return isinstance(value, Basic) and callable(value) and not isinstance(value, Symbol)


def _bound_name(function: str, trees: tuple[Tree, ...]) -> str | None:
    place: Any = (
        trees[0]
        if function == "Lambda"
        else trees[1]
        if function in _NAMING_ALONE
        else trees[1].children[0]
        if trees[1].data in ("brackets", "items") and trees[1].children
        else None
    )
    return plain_name(place.children[0]) if place is not None and place.data == "name" else None


def _sized(value: Any) -> Any:
    check_size(value)
    return value
