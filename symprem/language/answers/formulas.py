"""The operands of a formula: numbers, brackets, names and functions."""

import re
from typing import Any

from sympy import Abs, Basic, Dummy, Expr, Lambda, Max, S, ceiling, floor

from symprem.algebra.exact import expression
from symprem.algebra.special.normal import PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.core.risk import risks_in
from symprem.errors import SympremError
from symprem.language.answers import calls
from symprem.language.answers.arithmetic import OTHERWISE, RELATION, UNDEFINED, WHEN
from symprem.language.answers.calculus import Calculus, written_product
from symprem.language.answers.cursor import CLOSERS, Numeral
from symprem.language.answers.markup import Plain
from symprem.language.answers.scope import Scope, any_of
from symprem.language.functions import function_named, is_function
from symprem.language.interpreter import Interpreter
from symprem.language.syntax import statement
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw

FEWEST_ROUNDED_DIGITS = 3
_BUILT_IN = any_of({*calls.FUNCTIONS, *calls.CONSTANTS})
_SUBSCRIPTED = rf"(?:(?:{any_of(calls.SUBSCRIPTED)})|log )_(?!\{{?\+)"
_NO_VALUE = r"(?i:undefined|not defined|does not exist|doesn't exist|DNE)\b"
_FENCES = {"⟦": Abs, "|": Abs, "⌊": floor, "⌈": ceiling}


class Formulas(Calculus):
    rounded: dict[Dummy, Numeral] | None = None
    """If it is a table, each decimal that may be rounded is read as a new symbol and entered there."""

    def __init__(self, source: Plain, scope: Scope, decimal: str | None = None) -> None:
        super().__init__(source, decimal)
        self.scope = scope
        self.bound = {}
        self.numerals: list[Numeral] = []

    def atom(self) -> Expr:
        for pattern, node in self.scope.notations.items():
            if node is not None and self.take(pattern):
                return node
        if (one := self.sees(r"1 ?_?(?=[{\[])")) and self._is_event(one.end()):
            self.position = one.end()
            return Indicator(*self._arguments("Indicator")[0])
        if numeral := self.numeral():
            return self._number(numeral)
        if self.peek() in CLOSERS or self.peek() == "|":
            return self._bracket()
        if command := self.take(r"\\frac|\\binom"):
            top, bottom = self.tex_argument(), self.tex_argument()
            return top / bottom if command == r"\frac" else function_named("binomial")(top, bottom)
        if self.take("√"):
            degree = (
                self._bracket() if self.peek() == "[" and self.text[self.partners[self.next] + 1 :][:1] == "{" else S(2)
            )
            return calls.raised(self.atom(), 1 / degree)
        if self.take("∫"):
            return self.integral()
        if self.take(r"∑|Σ(?=\[[^]]*=|_\{[^}]*=)"):
            return self.series()
        if self.take("∏"):
            return self.series(written_product)
        return UNDEFINED if self.take(_NO_VALUE) else self._named()

    def _is_event(self, position: int) -> bool:
        inside = self.inside(position)
        return bool(re.search(RELATION, inside)) and not re.search(rf"\b{WHEN}|\b{OTHERWISE}", inside)

    def _number(self, numeral: Numeral) -> Expr:
        self.numerals.append(numeral)
        if self.rounded is None or numeral.whole or numeral.digits < FEWEST_ROUNDED_DIGITS:
            return numeral.value
        symbol = next((s for s, seen in self.rounded.items() if seen == numeral), Dummy(positive=True))
        self.rounded[symbol] = numeral
        return symbol

    def _bracket(self) -> Expr:
        opener = self.take(".")
        with self.setting(decimal_commas=True, bar_closes=opener == "|"):
            value = self.expression()
            if infix := self.take(r"\\over|\\choose"):
                below = self.expression()
                value = value / below if infix == r"\over" else function_named("binomial")(value, below)
            elif opener == "{" and (condition := self.case_condition()) is not None:
                value = self.more_cases(value, condition)
        self.expect(CLOSERS.get(opener, "|"))
        return _FENCES[opener](value) if opener in _FENCES else value

    def _named(self) -> Expr:
        start = self.next
        if (special := self._subscripted()) is not None:
            return special
        own, bound, built_in = (
            m[0] if (m := self.sees(p)) else "" for p in (self.scope.pattern, any_of(self.bound), _BUILT_IN)
        )
        word = self.sees(r"[A-Za-z]\w*(?=\()")
        if word and self._is_worksheet_call(word[0], word.end()) and word[0] != own:
            return self._law(word) or self._by_worksheet_grammar(word.end())
        if not (longest := max(bound, own, built_in, key=len)):
            raise self._unknown()
        self.position = start + len(longest)
        if longest == bound:
            return self.bound[bound]
        if longest == own and not (own == built_in and self._is_call(own)):
            return self._own(self.scope.names[self.scope.spelled[own]], start)
        return calls.CONSTANTS[longest] if longest in calls.CONSTANTS else self._call(longest, start)

    def _law(self, word: re.Match[str]) -> Expr | None:
        """A law whose arguments are plain formulas, which may be rounded or be in LaTeX."""
        kind, start, seen = function_named(word[0]), self.position, len(self.numerals)
        if not (isinstance(kind, type) and issubclass(kind, ContinuousLaw | CountLaw)):
            return None
        self.position, arguments, keywords = word.end() + 1, list[Expr](), dict[str, Expr]()
        try:
            with self.setting(decimal_commas=False):
                while not (arguments or keywords) or self.take(","):
                    key = self.take(r"[a-z]+ ?=").rstrip(" =")
                    if key:
                        keywords[key] = self.expression()
                    else:
                        arguments.append(self.expression())
            self.expect(")")
            return kind(*arguments, **keywords)
        except SympremError:
            self.position, self.numerals[seen:] = start, []
            return None

    def _unknown(self) -> SympremError:
        if not (word := self.sees(r"[^\W\d_]+")):
            return self.error("a number or a formula was expected")
        names = ", ".join(sorted(self.scope.names)[:20])
        return self.error(f"'{word[0][:30]}' is not a name of the problem" + f", whose names are {names}" * bool(names))

    def _is_worksheet_call(self, name: str, bracket: int) -> bool:
        keywords = re.search(r"[a-z]{2}\w* ?=", self.inside(bracket))
        return is_function(name) and (name not in calls.FUNCTIONS or name == "Gamma" and bool(keywords))

    def _is_call(self, name: str) -> bool:
        """Whether a name of the problem is used as the function of that name: γ(a, x), but not γ(1 + a)."""
        if name in ("E", "Var", "SD", "V"):
            return self.peek() == "[" or self.tight and self.peek() == "(" and name != "V"
        return name in calls.FUNCTIONS and bool(re.search(rf"{RELATION}|, |;", self.inside())) and self.peek() != "{"

    def _own(self, value: Any, start: int) -> Expr:
        if isinstance(value, Expr) and not isinstance(value, Lambda):
            return value
        if isinstance(value, Basic) and callable(value) and self.peek() in ("(", "["):
            with self.setting(rounded=None):
                return expression(value(self._bracket()))
        end, self.position = self.position, start
        return self._by_worksheet_grammar(end)

    def _by_worksheet_grammar(self, end: int) -> Expr:
        """The rest of the vocabulary, fields and indices are written as in a worksheet."""
        start = self.next
        while field := re.compile(r"\.[^\W\d]\w*|[(\[]").match(self.text, end, self.end):
            if field[0] == "(" and self.text[end - 1] in ")]" and "Principle" not in self.text[start:end]:
                break
            end = self.partners[end] + 1 if end in self.partners else field.end()
        interpreter = Interpreter()
        interpreter.values = self.scope.names | {symbol.name: symbol for symbol in self.bound.values()}
        source = self.source.typed[self.source.origins[start] : self.source.origins[end - 1] + 1]
        try:
            value = expression(interpreter.run(statement(1, 1, source)), "this")
        except SympremError as error:
            raise self.error(re.sub(r"^line [^:]*: ", "", str(error).split("\n")[0]), start) from None
        self.position = end
        return value

    def _subscripted(self) -> Expr | None:
        head, own = self.sees(_SUBSCRIPTED), self.sees(self.scope.pattern)
        if not head or own and own.end() > head.end():
            return None if own else self._of_only_risk()
        self.position = head.end()
        with self.setting(rounded=None):
            if head[0] == "I_" and self._is_event(self.next):
                return Indicator(*self._arguments("Indicator")[0])
            index = self.atom() / (100 if self.take("%") else 1)
            return calls.subscripted(head[0].rstrip(" _"), index, self._argument(), bool(risks_in(index)))

    def _of_only_risk(self) -> Expr | None:
        """f(x), F(x) and S(x) need no subscript where the problem has one risk."""
        if len(self.scope.risks) != 1 or self.sees(any_of(self.bound)) or not (name := self.take(r"[fFS](?= ?\()")):
            return None
        with self.setting(rounded=None):
            return calls.subscripted(name, next(iter(self.scope.risks)), self._bracket(), random=True)

    def _call(self, name: str, start: int) -> Expr:
        power = self.exponent() if self.take(r"\^") else S.One
        with self.setting(rounded=None if name in calls.CONDITIONAL else self.rounded):
            if self.peek() in ("(", "[", "{"):
                arguments, keywords = self._arguments(name)
                if name == "E" and self.take(r"_ ?(?:\{\+\}|\+)|\^\{?\+\}?"):
                    arguments[0] = Max(arguments[0], 0)
            elif self.starts_factor() and (len(name) > 1 or name in "EV"):
                arguments, keywords = [self._argument()], {}
            else:
                self.position = start
                raise (
                    self._unknown()
                    if len(name) == 1 or name in ("gamma", "phi")
                    else self.error("this function needs an argument")
                )
        if self.needs_a_risk(name, arguments[0]):
            raise self.error("this needs one of the problem's risks", start)
        if power == -1 and name in ("Φ", "Phi"):
            return PhiInverse(*arguments)
        if power.is_negative:
            raise self.error("this is ambiguous: it may be an inverse function or a reciprocal", start)
        value = calls.function(name)(*arguments, **keywords)
        if calls.incomplete_depth(value) > calls.DEEPEST_INCOMPLETE:
            raise self.error(f"incomplete gamma and beta functions nest {calls.DEEPEST_INCOMPLETE} deep at most", start)
        return calls.raised(value, power)

    def needs_a_risk(self, name: str, argument: Basic) -> bool:
        is_quantity = name in calls.OF_RISKS and name not in ("I", "Indicator")
        return is_quantity and not risks_in(argument) and not argument.is_Boolean

    def _argument(self) -> Expr:
        """An argument that may go without brackets: ln 2x, Var X, E X²."""
        if self.peek() in CLOSERS:
            return self._bracket()
        value = self.power()
        while self.tight and (own := self.sees(self.scope.pattern)) and self.text[self.position - 1] != "}":
            if (built_in := self.sees(_BUILT_IN)) and built_in.end() > own.end():
                break
            value *= self.power()
        return value

    def _arguments(self, name: str) -> tuple[list[Any], dict[str, Any]]:
        inside, start = self.inside(), self.next
        if name in ("Γ", "Gamma", "gamma") and re.fullmatch(r"[0-9]+,[0-9]+", inside):
            raise self.error("this is ambiguous: it may be one decimal number or two arguments", start)
        commas = name not in calls.SEVERAL or bool(re.search(";|, ", inside))
        opener, keywords = self.take("."), {}
        with self.setting(decimal_commas=commas, bar_closes=name in calls.CONDITIONAL):
            arguments = [
                self.condition(commas="given" not in inside)
                if calls.OF_RISKS.get(name) in ("P", "Indicator")
                else self.expression()
            ]
            while name in calls.SEVERAL and self.take("[,;](?! ?given)"):
                arguments.append(self.expression())
            if name in calls.CONDITIONAL and self.take(r"\||, ?given ?="):
                keywords["given"] = self._given(self.partners[start])
        self.expect(CLOSERS[opener])
        return arguments, keywords

    def _given(self, end: int) -> Any:
        if re.search(RELATION, self.outline(self.position, end)):
            return self.condition(commas=True)
        risks = [self.expression()]
        while self.take(","):
            risks.append(self.expression())
        return risks
