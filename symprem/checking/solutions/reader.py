"""Reading one formula of a solution, in the names of the problem, of the books and of the solver."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any, cast

from sympy import And, Basic, Dummy, Expr, S

from symprem.checking.solutions.ledger import Carried, Entry, Ledger
from symprem.checking.solutions.meanings import NAME, Meaning, Trust, key_of
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, copied, risks_in
from symprem.errors import SympremError
from symprem.language.answers import calls
from symprem.language.answers.arithmetic import RELATION
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.markup import Plain, Unreadable
from symprem.language.answers.scope import Scope, any_of
from symprem.language.answers.solutions import Chains
from symprem.language.functions import function_named
from symprem.language.solutions.document import UNKNOWN
from symprem.probability.quantiles import VaR
from symprem.render.greek import LETTERS

_WORDS = {*calls.FUNCTIONS, *calls.CONSTANTS, *calls.SUBSCRIPTED, *LETTERS} - {"γ_{1}", "γ_{2}"}
_SUBSCRIPT = (
    r"_(?!\{?\+)(?:\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|\([^()]*\)|[0-9]+(?:\.[0-9]+)?|" + any_of(LETTERS) + r"|[^\W\d_])"
)
_APPLIED = r"'* ?(?:\^\{?\(?-1\)?\}? ?)?[(\[]"


class Mode(Enum):
    RIGHT = auto()
    """Each name has the value that it should have."""
    BELIEVED = auto()
    """Each name has the value that the solver gave it."""
    TEMPLATE = auto()
    """Each number that may be rounded or wrong is a symbol."""


@dataclass
class Choices:
    """Which of its meanings each name has in one reading of a statement, and how many it could have."""

    chosen: dict[str, int] = field(default_factory=dict)
    met: dict[str, int] = field(default_factory=dict)


class _AnyLetter(Scope):
    pattern = r"(?!(?:ln|log|exp|min|max)\b)[^\W\d_]"


class Reader(Chains):
    in_quantity = is_looked_up = is_tainted = False

    def __init__(self, source: Plain, ledger: Ledger, choices: Choices, mode: Mode, local: dict[str, Expr]) -> None:
        self.ledger, self.choices, self.mode, self.local = ledger, choices, mode, local
        self.background, self.conventions = ledger.background, ledger.background.conventions
        self.trust, self.is_open, self.is_one_name = Trust.FIRM, False, bool(re.fullmatch(NAME, source.text))
        self.origin: Expr | None = None
        self.slots: dict[Dummy, Carried] = {}
        if "±" in source.text:
            source = Plain(source.typed, source.text.replace("±", "+-"[self.choose("±", 2)]), source.origins)
        super().__init__(source, _AnyLetter(ledger.background.problem.scope.names), ledger.decimal)

    def choose(self, key: str, count: int) -> int:
        self.choices.met[key] = max(count, self.choices.met.get(key, 0))
        return min(self.choices.chosen.get(key, self.ledger.confirmed.get(key, 0)), count - 1)

    def _pick(self, key: str, options: list[Meaning]) -> Any:
        place = self.choose(key, len(options))
        floor = Trust.LIKELY if self.ledger.confirmed.get(key) == place and not key.islower() else Trust.GUESS
        self.trust = min(self.trust, max(options[place].trust, floor))
        return options[place].value

    def atom(self) -> Expr:
        if self.peek() == UNKNOWN:
            raise self.error("this LaTeX command is not known")
        for pattern, node in self.background.notations.items():
            if self.take(pattern):
                self.is_open = True
                return node
        return super().atom()

    def _number(self, numeral: Numeral) -> Expr:
        self.numerals.append(numeral)
        carried = self.ledger.carried(numeral, self.is_looked_up) if self.mode is Mode.TEMPLATE else None
        return numeral.value if carried is None else self.slot(carried)

    def slot(self, carried: Carried) -> Dummy:
        self.slots[symbol := Dummy(positive=True) if carried.low > 0 else Dummy(real=True)] = carried
        return symbol

    def _stem(self) -> str:
        """The longest name that the letters start with. A long word must consist of known names."""
        if not (run := self.sees(r"[A-Za-z]+|[^\W\d_]")):
            raise self.error("a number or a formula was expected")
        tables = (self.ledger.names, self.ledger.functions, self.background.values, self.conventions.functions)
        known = {*_WORDS, *self.scope.names, *(re.split(r"_|hat$|bar$", key)[0] for table in tables for key in table)}
        words = any_of(word for word in known if word and word in run[0])
        letters = re.sub("(?<=.)(?:hat|bar)$", "", run[0])
        is_long = len(letters) > 3 or (len(letters) > 1 and letters.isupper())
        if is_long and not re.fullmatch(f"(?:{words})++", letters):
            raise self.error(f"'{run[0][:30]}' has not been defined")
        return self.take(f"{words}|.")

    def _named(self) -> Expr:
        start = self.next
        if self.take("∞"):
            return S.Infinity
        word = self.sees(r"[A-Za-z]\w+(?=[(.])")
        if word and key_of(word[0]) not in self.ledger.functions and self._is_of_worksheets(word):
            self.is_open = True
            return (self.text[word.end()] == "(" and self._law(word)) or self._by_worksheet_grammar(word.end())
        if (long := self.sees(r"[A-Za-z]{2}\w*")) and self._has_value(key_of(long[0])) and "_" in long[0]:
            return self._variable(key_of(self.take(r"\w+")))
        stem = self._stem()
        stem += self._tight("hat|bar")
        after_stem = self.position
        index = self._tight(_SUBSCRIPT) or self._digits(stem)
        mark = self._tight(r"\^(?:[LP]|\{[LP]\})" * stem.isupper() + "|" * stem.isupper() + r"\^(?:\*|\{\*\})")
        key, base = key_of(stem + index + mark), key_of(stem)
        is_applied = bool(self.sees(_APPLIED))
        if is_applied and (function := self._function(key, base, after_stem if index else None)):
            return self._applied(function, key)
        if stem in calls.FUNCTIONS and self._is_built_in(stem, key, index):
            self.position = after_stem
            return self._built_in(stem + self._tight(r"_\{[12]\}" if stem == "γ" else "(?!)"), start)
        if not self._has_value(key):
            if index and (value := self._by_index(key, base, after_stem)) is not None:
                return value
            if stem in calls.CONSTANTS and not index:
                return calls.CONSTANTS[stem]
            if self.tight and self.peek() == "(" and not re.search(r"[-+]", self.inside()) or self.sees("'"):
                raise self.error("this function has not been defined", start)
        return self._variable(key)

    def _tight(self, pattern: str) -> str:
        return self.take(pattern) if self.tight else ""

    def _digits(self, stem: str) -> str:
        """m2 is a name, but ln2 is not."""
        return "" if stem in calls.FUNCTIONS and len(stem) > 1 else self._tight(r"[0-9]{1,2}(?![0-9.])")

    def _is_of_worksheets(self, word: re.Match[str]) -> bool:
        if self.text[word.end()] == ".":
            return word[0] in self.scope.names and bool(re.match(r"\.[a-z]", self.text[word.end() :]))
        return (
            self._is_worksheet_call(word[0], word.end())
            and word[0] not in ("VaR", "TVaR", "CTE")
            or "level" in self.inside(word.end())
        )

    def _has_value(self, key: str) -> bool:
        own = key in self.bound_keys or key in self.local or key in self.ledger.names or key in self.conventions.roots
        return own or bool(self.background.values.get(key)) or self.conventions.is_symbol(key)

    @property
    def bound_keys(self) -> dict[str, Dummy]:
        return {key_of(name): variable for name, variable in self.bound.items()}

    def _is_built_in(self, stem: str, key: str, index: str) -> bool:
        if index:
            return key in ("γ_1", "γ_2") and self.peek() == "["
        if len(stem) > 1 and key_of(stem) == stem:
            return key not in self.ledger.names or self.peek() in ("(", "[")
        is_bracketed = bool(self.sees(r"(?:\^\{?-?[0-9]\}? ?)?[(\[{]"))
        if stem in ("E", "P", "Φ", "Phi", "Γ", "Gamma"):
            return is_bracketed or (stem == "E" and not self._has_value(key))
        is_meant = stem == "V" and any(letter.isupper() for letter in self.inside()[:1])
        return is_bracketed and (is_meant or self._is_call(stem) or not self._has_value(key) and stem not in "BCIW")

    def _built_in(self, name: str, start: int) -> Expr:
        is_quantity = name in calls.CONDITIONAL and name not in ("I", "Indicator")
        self.is_open |= is_quantity
        with self.setting(in_quantity=self.in_quantity or is_quantity, is_looked_up=name in ("Φ", "Phi", "P", "Pr")):
            return self._call(name, start)

    def _given(self, end: int) -> Any:
        given = super()._given(end)
        if not isinstance(given, list) and not all(risks_in(part) for part in And.make_args(given)):
            raise self.error("it is not clear what is given")
        return given

    def needs_a_risk(self, name: str, argument: Basic) -> bool:
        """The mean of a constant may stand in a chain."""
        return bool(argument.free_symbols - self.background.problem.quantity.free_symbols) and super().needs_a_risk(
            name, argument
        )

    def _function(self, key: str, base: str, index: int | None) -> Callable[..., Expr] | None:
        """The function of this name, unless the bracket after the name is a factor."""
        if entry := self.ledger.functions.get(key):
            self.is_open |= entry.is_open
            self.trust, self.is_tainted = min(self.trust, entry.trust), self.is_tainted or entry.is_wrong
            return entry.typed if self.mode is Mode.BELIEVED else entry.right
        if key in self.ledger.names and not risks_in(self.ledger.names[key].right) or base in self.ledger.indexed:
            return None
        if index is not None:
            return self._of_a_risk(base, index) if base in calls.SUBSCRIPTED or base in ("Fbar", "h", "p") else None
        inverse, bar = self.sees(r"\^"), "|" in self.inside(self.text.find("(", self.position, self.end))
        name = f"{key}^-1" if inverse else f"{key}|" if bar else key
        options = self.conventions.functions.get(name)
        is_number = key in self.bound_keys or key in self.local or self.conventions.is_symbol(key)
        if not options or (key in self.background.values or is_number or key == "e") and self._is_a_factor(is_number):
            return None
        self.is_open = True
        return self._pick(f"{name}()", options)

    def _is_a_factor(self, is_number: bool) -> bool:
        return is_number or not self.tight or bool(re.search(r"[-+]", self.inside()))

    def _of_a_risk(self, name: str, index: int) -> Callable[..., Expr] | None:
        """M_X, VaR_p and their like."""
        with self.setting(position=index + 1, in_quantity=name not in ("VaR", "TVaR", "CTE", "TCE", "log", "κ")):
            subscript = self.atom() / (100 if self.take("%") else 1)
        if not (is_random := bool(risks_in(subscript))) and len(name) == 1 and name != "κ":
            return None
        self.is_open = True
        if self.sees(r"\^"):
            return lambda level: (
                VaR(subscript, level=level) if name == "F" else self._refuse("this inverse is not known")
            )
        name = {"Fbar": "S", "p": "f"}.get(name, name)
        return partial(calls.subscripted, name, subscript, random=is_random)

    def _refuse(self, trouble: str) -> Expr:
        raise self.error(trouble)

    def _applied(self, function: Callable[..., Expr], key: str) -> Expr:
        order = len(self.take("'*"))
        self.take(r"\^\{?\(?-1\)?\}?")
        closer = self.partners[self.next]
        self.take(".")
        takes_a_risk = bool(re.match("VaR|TVaR|CTE|TCE|κ|H", key))
        with self.setting(decimal_commas=True, bar_closes=True, in_quantity=takes_a_risk, is_looked_up=False):
            arguments = [self.expression()]
            while self.take("[,;|]"):
                try:
                    arguments.append(self.expression())
                except Unreadable:
                    self.position = closer
                if self.sees(RELATION):
                    self.position = closer
        self.expect(self.text[closer])
        try:
            if not order:
                return function(*arguments)
            return self._derivative_at(function, order, arguments[0])
        except (TypeError, ValueError):
            raise self.error("this function does not take these arguments", closer) from None

    def _derivative_at(self, function: Callable[..., Expr], order: int, point: Expr) -> Expr:
        """At 0 it is taken from the right, since a formula may have a case of its own there."""
        slope = self.derivative(function(t := Dummy("t", positive=True)), t, order)
        value = slope.xreplace({t: point})
        return function_named("Limit")(slope, t, point) if value.has(S.NaN, S.ComplexInfinity) else value

    def derivative(self, expr: Expr, x: Expr, order: int) -> Expr:
        return self.background.work(expr).diff(x, order)

    def _by_index(self, key: str, base: str, index: int) -> Expr | None:
        """g_3 where g_k is defined; a copy X_1 of X; a quantile z_0.95."""
        entry, options = self.ledger.indexed.get(base), self.conventions.indexed.get(base)
        whole = next((m for m in self.background.values.get(base, ()) if isinstance(m.value, RandomVariable)), None)
        if whole and not entry and self.in_quantity:
            self.trust = min(self.trust, Trust.LIKELY)
            is_copy = key[len(base) + 1 :].isdigit() and not cast(RandomVariable, whole.value).ancestors
            return self.ledger.copies.setdefault(key, copied(whole.value)) if is_copy else self._variable(base)
        if base in ("VaR", "TVaR", "CTE"):
            kinds = (partial(calls.subscripted, base, argument=X, random=False) for X in self.conventions.subjects)
            options = [Meaning(kind) for kind in kinds]
        if not (entry or options):
            return None
        with self.setting(position=index + (self.text[index] == "_"), end=self.position), suppress(SympremError):
            at = self.atom()
            if entry:
                self.is_open |= entry.is_open
                return entry.right(at)
            if options and (base.isupper() or base in ("z", "VaR", "TVaR") or self.choose(f"{key}?", 2)):
                self.is_open = True
                return self._pick(f"{base}_", options)(at)
        return None

    def _variable(self, key: str) -> Expr:
        if key in self.bound_keys or key in self.local:
            return self.bound_keys.get(key) or self.local[key]
        symbol, entry = self.conventions.symbol(key), self.ledger.names.get(key)
        is_given = symbol in self.background.problem.quantity.free_symbols
        if entry and not (self.in_quantity and not risks_in(entry.right) and self._is_a_risk_too(key)):
            return symbol if is_given and not self.choose(key, 2) else self._entry(entry)
        options = [] if is_given or key in self.conventions.roots else self._meanings(key, symbol)
        if not options:
            return symbol
        value = self._pick(key, options)
        self.is_open |= value.has(Quantity) and not isinstance(value, RandomVariable)
        return value

    def _is_a_risk_too(self, key: str) -> bool:
        return (key == "Z" and self.is_looked_up) or any(
            risks_in(m.value) for m in self.background.values.get(key, ()) if m.trust
        )

    def _meanings(self, key: str, symbol: Expr) -> list[Meaning]:
        known = list(self.background.values.get(key, ()))
        if key[0].isupper():
            return self._as_a_risk(key, known) if self.in_quantity else known
        capitals = (meaning.value for meaning in self.background.values.get(key.upper(), ()))
        if key.islower() and (risk := next((X for X in capitals if X in self.conventions.parameters), None)):
            # E[X | θ] is given the risk Θ.
            return [Meaning(symbol, Trust.FIRM), Meaning(risk, Trust.GUESS), *known]
        is_sure = any(meaning.trust for meaning in known) or not known
        return known if is_sure else [Meaning(symbol, Trust.FIRM), *known]

    def _as_a_risk(self, key: str, known: list[Meaning]) -> list[Meaning]:
        """A capital inside a quantity. Unless its meaning is settled, it may be any risk of the problem."""
        own = [meaning for meaning in known if risks_in(meaning.value)]
        trust = Trust.LIKELY if self.is_looked_up else Trust.GUESS
        normal = [Meaning(self.conventions.standard_normal, trust)] * (key == "Z" and (self.is_looked_up or not own))
        if own and (own[0].trust is Trust.FIRM or (own[0].trust and self.ledger.confirmed.get(key) == 0)):
            return own + normal
        subjects = self.conventions.payments(key) or self.conventions.subjects
        return own + normal + [Meaning(X, Trust.GUESS) for X in subjects[:5]] or known

    def _entry(self, entry: Entry) -> Expr:
        self.is_open |= entry.is_open
        self.trust = min(self.trust, entry.trust)
        self.origin, self.is_tainted = entry.origin, self.is_tainted or entry.is_wrong
        if self.mode is Mode.TEMPLATE and entry.carried:
            return self.slot(entry.carried)
        value = entry.typed if self.mode is Mode.BELIEVED else entry.right
        later = {x: self.ledger.names[key] for x in value.free_symbols if (key := key_of(x.name)) in self.ledger.names}
        given = self.background.problem.quantity.free_symbols
        return value.xreplace(
            {x: other.right for x, other in later.items() if x not in given and not other.right.has(x)}
        )
