"""Operators, products without a sign, and conditions."""

import re

from sympy import Abs, Add, And, Basic, Expr, Max, Min, Mul, Not, Or, Piecewise, Rel, S

from symprem.algebra.unevaluated import Undefined
from symprem.language.answers.calls import factorial, raised
from symprem.language.answers.cursor import Cursor
from symprem.language.answers.markup import BREAK
from symprem.language.limits import check_number

MOST_FACTORS = 100
RELATIONS = {"=": "==", "≈": "==", "<": "<", ">": ">", "≤": "<=", "≥": ">=", "≠": "!="}
RELATION = "[=≈<>≤≥≠∈]"
WHEN = r"(?:for(?: all| every| any)?|if|when|where|provided(?: that)?)\b"
OTHERWISE = r"(?:otherwise|elsewhere|else)\b"
UNDEFINED = Undefined("undefined")
_STARTS_FACTOR = rf"(?!{WHEN}|{OTHERWISE}|(?:and|or)\b|\\over|\\choose)(?:[^\W_]|[(\[{{⟦⌊⌈√∫∑∏∞\\]|\.[0-9])"


class Arithmetic(Cursor):
    bar_closes = False
    """Whether a | ends what is being read, as in |x| and E[X | Y]."""

    def atom(self) -> Expr:
        raise NotImplementedError

    def expression(self) -> Expr:
        start, value = self.next, self.sum()
        if value.has(S.ImaginaryUnit):
            raise self.error("this is not a real number", start)
        while self.take("∧"):
            value = Min(value, self.sum())
        return value

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.peek() in ("+", "-"):
            terms.append(self.product())
        return Add(*terms)

    def product(self) -> Expr:
        value, divided = self._signed(), False
        for _ in range(MOST_FACTORS):
            if operator := self.take("[*/]"):
                factor, divided = self._signed(), operator == "/"
            elif self.starts_factor():
                self._check_juxtaposition(divided)
                factor, divided = self.power(), False
            else:
                return value
            if divided and factor == 0:
                raise ZeroDivisionError("this divides by zero")
            value = Mul(value, 1 / factor if divided else factor)
            check_number(value)
        raise self.error(f"a product may have {MOST_FACTORS} factors at most")

    def starts_factor(self) -> bool:
        if self.peek() == "|":
            return not (self.bar_closes or self.sees(r"\| ?[_^]"))
        return bool(self.sees(_STARTS_FACTOR)) and not (self.peek() == "(" and re.search(RELATION, self.inside()))

    def _check_juxtaposition(self, divided: bool) -> None:
        before = self.text[max(0, self.position - 30) : self.position]
        if self.sees(r"[0-9.]") and not re.search(r"[)\]}!]$", before) and not self.sees(r"1 ?_?\{|[0-9]+\^"):
            raise self.error("an operator is missing before this number")
        if self.sees(r"(?!1 ?_?\{)[0-9.]") and before[-1].isdigit():
            raise self.error("an operator is missing between two numbers")
        if divided and self.tight:
            raise self.error("a/bc is ambiguous: it may mean (a/b)c or a/(bc); add brackets")
        if re.search(r"(?<![\w.^,])[0-9]+$", before) and (
            mixed := self.sees(r"\\frac" + 2 * r" ?(\{[0-9]{1,9}\}|[0-9])")
        ):
            if int(mixed[1].strip("{}")) < int(mixed[2].strip("{}")):
                raise self.error("this is ambiguous: it may be a mixed number or a product; write + or *")

    def _signed(self) -> Expr:
        signs = self.take(r"[-+](?: ?[-+])*")
        return (-1) ** signs.count("-") * self.power()

    def power(self) -> Expr:
        value = self.atom()
        while True:
            if self.take("!"):
                value = factorial(value)
            elif self.take("%"):
                value /= 100
            elif self.take(r"[_^] ?(?:\{\+\}|\+(?![\w(]))|_ ?\+"):
                value = Max(value, 0)
            elif self.take(r"\^"):
                value = raised(value, self.exponent(value is S.Exp1))
            else:
                return value

    def exponent(self, of_e: bool = False) -> Expr:
        sign = -1 if self.take("[-+]") == "-" else 1
        bare, value = self.peek() not in "({[", self.atom()
        if self.take(r"\^"):
            value = raised(value, self.exponent())
        if bare and of_e and self.tight and self.starts_factor() and self.peek().isalnum():
            raise self.error("e^ab is ambiguous: it may mean e^(ab) or (e^a)b; add brackets")
        return sign * value

    def condition(self, commas: bool = False) -> Basic:
        """With `commas`, a comma joins two conditions like "and"."""
        alternatives = [[self._comparison()]]
        while word := self.take(
            rf"(?:[,{BREAK}] ?)?(?:and|or)\b" + rf"|[,{BREAK}](?! ?[;}}]|[^;]*{OTHERWISE})" * commas
        ):
            alternatives += [[]] * word.endswith("or")
            alternatives[-1] = [*alternatives[-1], self._comparison()]
        return Or(*(And(*parts) for parts in alternatives))

    def _comparison(self) -> Basic:
        if self.take(r"not\b"):
            return Not(self._comparison())
        if self.peek() == "(" and re.search(rf"{RELATION}|\b(?:and|or|not)\b", self.inside()):
            self.expect("(")
            self.take(WHEN)
            inner = self.condition(commas=True)
            self.expect(")")
            return inner
        left, links = self.expression(), []
        if self.take("∈"):
            return self._interval(left)
        while sign := self.take("[=<>≤≥≠]"):
            links.append(_compared(left, right := self.expression(), RELATIONS[sign]))
            left = right
        if not links:
            raise self.error("a condition needs a comparison such as <")
        return And(*links)

    def _interval(self, x: Expr) -> Basic:
        with self.setting(decimal_commas=bool(re.search(";|, ", self.inside()))):
            opener, low, comma = self.take(r"[(\[]"), self.expression(), self.take("[,;]")
            high, closer = self.expression(), self.take(r"[)\]]")
        if not (opener and comma and closer):
            raise self.error("an interval is written (a, b) or [a, b]")
        return And(Rel(low, x, "<" if opener == "(" else "<="), Rel(x, high, "<" if closer == ")" else "<="))

    def case_condition(self) -> Basic | None:
        """What follows a formula to say where it holds."""
        if self.take(rf"[,{BREAK}]? ?(?:{WHEN} ?)?{OTHERWISE}"):
            return S.true
        if self.take(rf"[,{BREAK}]? ?(?:{WHEN} ?)+|[,{BREAK}](?!$| ?;)") or self.peek() == "(":
            return self.condition(commas=True)
        return None

    def more_cases(self, first: Expr, condition: Basic) -> Expr:
        cases = [(first, condition)]
        while self.take(rf",? ?;|[,{BREAK}]") and self.peek() not in ("}", ""):
            value = self.expression()
            if (found := self.case_condition()) is None:
                raise self.error("each case needs 'for' and a condition, or 'otherwise'")
            cases.append((value, found))
        if cases[-1][1] is not S.true and self.take(rf"[,{BREAK}]? ?{OTHERWISE}"):
            cases.append((self.expression(), S.true))
        self.take(r"[.,]")
        return Piecewise(*cases, evaluate=False)


def _compared(left: Expr, right: Expr, relation: str) -> Basic:
    """|t| < b is two comparisons, about which more can be proved."""
    if isinstance(left, Abs) and relation in ("<", "<="):
        return And(Rel(left.args[0], right, relation), Rel(-left.args[0], right, relation))
    return Rel(left, right, relation)
