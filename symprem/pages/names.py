"""What things are called on one page."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sympy import Add, And, Basic, Dummy, Eq, Lambda, Mul, S, Symbol, Tuple

from symprem.algebra.notation import Notation
from symprem.algebra.notation import Written as Written
from symprem.algebra.ordering import order_key
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Called, Kept, as_written, letter
from symprem.algebra.unevaluated import Root
from symprem.core.origins import DATA, Origin, Origins
from symprem.core.quantity import Deferred, Quantity
from symprem.core.risk import RandomVariable, risks_in, split_constant
from symprem.core.unknowns import Determined
from symprem.data.observations import Observed
from symprem.pages.phrasing import Phrasing
from symprem.probability.quantities import Conditional, E, Expectation
from symprem.probability.scenarios import Column, Lookup
from symprem.render.naming import Chosen, all_risks, free_letter
from symprem.render.printers import to_text
from symprem.render.style import Style

_SPARE = {
    "x": "yzvw",
    "y": "zvwx",
    "k": "jmil",
    "j": "imlh",
    "t": "svwz",
    "s": "zvwt",
    "r": "szvt",
    "n": "ml",
    "i": "jl",
    "w": "xyzv",
    "u": "vwyz",
}
Given = dict[Basic, Basic]


class Definition(Notation, Basic):
    """name = value, where the value is not written by that name."""

    latex_form = text_form = "{0} = {1}"


_THE_DATA = Written.of(r"\text{{data}}", "data")


class Names:
    """Chooses each name once, so that no letter has two meanings. `display` writes an expression in these names."""

    def __init__(self, subject: Basic, phrasing: Phrasing, origins: Origins) -> None:
        self.phrasing, self.origins = phrasing, origins
        self.risks = {risk.tag.serial: risk for risk in all_risks(subject)}
        self.labels: dict[int | Basic, str] = {serial: risk.label for serial, risk in self.risks.items()}
        self.taken = {*self.labels.values(), *(symbol.name for symbol in subject.free_symbols), *phrasing.definitions}
        self.written: dict[Basic, Basic] = {value: Symbol(name) for name, (value, _) in phrasing.definitions.items()}
        """Expressions that have a name, or a plainer notation."""
        self.own: set[Basic] = set()
        """Those of them that the page has named itself."""
        self.earlier: dict[Basic, str] = {}
        """The letters that earlier pages have chosen for such expressions."""
        self.outcomes: dict[Basic, Basic] = {}
        """Symbols for the outcome of a risk, which are written as that risk."""
        self.unknowns: dict[Symbol, str] = {x: x.name for x in subject.free_symbols if isinstance(x, Dummy)}
        self.mentioned: list[Basic] = []
        """The risks and the roots that have been displayed, and that the reader must know."""
        self._letters: dict[str, str] = {}
        self._indices = _indices(subject)
        self._is_in_notation = False
        """Inside a quantity a risk carries its condition, as in VaR[X | K = 1]; as a variable it has none."""

    def style(self, used: set[str]) -> Style:
        """With other letters for the bound variables that would clash. `used` are the names of all of them."""
        renamed: dict[str, str] = {}
        for name in sorted(self.taken & used):
            renamed[name] = free_letter([*_SPARE.get(name, ""), f"{name}'"], {*self.taken, *used, *renamed.values()})
        if not renamed and not self.unknowns:
            return self.phrasing.style
        return replace(self.phrasing.style, renamed=renamed, unknowns=self.unknowns)

    def new_letter(self, letters: str | list[str]) -> str:
        self.taken.add(name := free_letter(letters, self.taken, self.phrasing.reserved))
        return name

    def name_anew(self, expr: Basic, letters: str) -> None:
        """Give an expression a letter: the one from an earlier page, if that is free."""
        others = {name for other, name in self.earlier.items() if other != expr}
        wanted = [name for name in (self.earlier.get(expr), *letters) if name and name not in others]
        self.earlier[expr] = name = self.new_letter(wanted or letters)
        self.written[expr] = Symbol(name)
        self.own.add(expr)

    def unknown(self, x: Symbol) -> str:
        """The letter of an equation's unknown, which nothing else on the page gets."""
        if x not in self.unknowns:
            is_own = any(isinstance(value, Determined) and value.unknown == x for value in self._named(x.name))
            is_free = is_own or x.name not in self.taken
            self.unknowns[x] = x.name if is_free else self.new_letter([*_SPARE.get(x.name, ""), f"{x.name}_0"])
            self.taken.add(self.unknowns[x])
            for name, (value, _) in self.phrasing.definitions.items():
                if inside := {symbol: x for symbol in value.free_symbols if symbol.name == x.name}:
                    self.written[value.xreplace(inside)] = Symbol(name)
        return self.unknowns[x]

    def _named(self, name: str) -> tuple[Basic, ...]:
        return self.phrasing.definitions.get(name, ())[:1]

    def identify(self, risk: RandomVariable) -> tuple[RandomVariable, Given]:
        """The risk of the problem that this one is a version of, and what is given."""
        given: Given = {}
        seen = {risk}
        while (origin := self.origins.get(risk) or self.origins.get(risk.tag.serial)) and origin.risk not in seen:
            if not isinstance(origin.risk, RandomVariable):
                break
            for cause, value in origin.given.items():
                base, more = self.identify(cause) if isinstance(cause, RandomVariable) else (cause, {})
                given |= self.identify(value)[1] if isinstance(value, RandomVariable) else more | {base: value}
            seen.add(risk := origin.risk)
        return risk, given

    def conditional_on(self, part: RandomVariable, whole: RandomVariable, given: Given) -> None:
        """From now on, write the part as the whole under a condition."""
        self.origins[part.tag.serial] = Origin(whole, given)
        if isinstance(part.label, Chosen) and part.label != whole.label:
            self.taken.discard(part.label)

    def display(self, expr: Basic) -> Basic:
        if expr in self.written:
            name = self.written[expr]
            return Called(name if name.is_Symbol else self.spelled_out(name), expr)
        return self.spelled_out(expr)

    def spelled_out(self, expr: Basic) -> Basic:
        """As `display`, but not by a name for the whole of it."""
        if expr in self.outcomes:
            return self.display(self.outcomes[expr])
        if isinstance(expr, RandomVariable):
            return self._risk(expr)
        if isinstance(expr, Observed):
            return _THE_DATA
        if not expr.args or (isinstance(expr, Kept) and expr.args[0].is_number and not expr.has(Root)):
            return expr
        if isinstance(expr, Called):
            return Called(expr.args[0] if expr.args[0].is_Symbol else self.display(expr.args[0]), expr.args[1])
        if isinstance(expr, Definition):
            return Definition(self.display(expr.args[0]), self.spelled_out(expr.args[1]))
        if isinstance(expr, Deferred):
            return self.display(expr.args[0](*expr.args[1:]))
        if isinstance(expr, Determined):
            return letter(self.unknown(expr.unknown), expr)
        if isinstance(expr, Root) and not expr.free_symbols & (expr.atoms(Dummy) - set(self.unknowns)):
            self.written[expr] = Symbol(self.new_letter([f"x_{j}" for j in range(10)]))
            self.mentioned.append(expr)
            return self.display(expr)
        if isinstance(expr, Lookup) and (column := self._column(expr)):
            return self.display(column)
        if isinstance(expr, Quantity) and (conditional := self._conditional(expr)) is not None:
            return conditional
        if not (expr.is_Function or isinstance(expr, Indicator)) and isinstance(expr, Notation):
            return self._notation(expr)
        if expr.is_Add and (shorter := self._with_named_terms(expr)) is not None:
            return shorter
        return as_written(expr, [self.display(part) for part in expr.args])

    def _risk(self, risk: RandomVariable) -> Basic:
        base, given = self.identify(risk)
        named = base.named(self._label(base))
        self.mentioned.append(base)
        if given and self._is_in_notation:
            return Called(Written.of(r"{0} \mid {1}", "{0} | {1}", named, _listed(self.events(given))), risk)
        return risk if risk.tag == named.tag else Called(named, risk)

    def is_original(self, risk: RandomVariable) -> bool:
        """False if something that it depends on has been fixed in a way that is not on record."""
        known = self.risks.get(risk.tag.serial)
        return not known or len(risk.ancestors) >= len(known.ancestors)

    def letter_of(self, risk: RandomVariable) -> str:
        return self._label(self.identify(risk)[0])

    def _label(self, risk: RandomVariable) -> str:
        key = risk.tag.serial if self.is_original(risk) else risk
        if key not in self.labels:
            self.labels[key] = self.new_letter([risk.label] * bool(risk.label) + list(risk.letters))
        return self.labels[key]

    def events(self, given: Given, in_words: bool = False) -> list[Basic]:
        causes = [cause for cause in given if not (isinstance(cause, RandomVariable) and cause.is_hidden)] or list(
            given
        )
        events = [
            (Written.of(r"\text{{the data}}", "the data") if in_words else _THE_DATA)
            if cause == DATA
            else cause
            if given[cause] in self.outcomes
            else Eq(cause, given[cause], evaluate=False)
            for cause in sorted(causes, key=lambda cause: (cause == DATA, order_key(cause)))
        ]
        return [self.display(event) for event in events]

    def _conditional(self, quantity: Quantity) -> Basic | None:
        """E[X | Θ = 2], for the mean of the version of X that has this parameter."""
        if not isinstance(quantity, Conditional | Expectation):
            return None
        found = {risk: self.identify(risk) for risk in risks_in(*quantity.args)}
        versions = {risk: base for risk, (base, given) in found.items() if given}
        if not versions:
            return None
        general = quantity if isinstance(quantity, Conditional) else E.build(quantity.integrand, S.true)
        *subject, given = (part.xreplace(versions) for part in general.args)
        own = list(given) if isinstance(given, Tuple) else [] if given is S.true else [given]
        known = {cause: value for _, given in found.values() for cause, value in given.items()}
        events = [*map(self.display, own), *self.events({c: v for c, v in known.items() if c not in own})]
        forms = (
            form.replace("|", bar)
            for form, bar in zip((general.latex_form, general.text_form), _bars(len(subject)), strict=True)
        )
        shown = Written.of(*forms, *map(self.display, subject), _listed(events))
        equations = [Eq(cause, value) for cause, value in known.items() if cause != DATA]
        is_plain = DATA not in known and not own and not any(value in self.outcomes for value in known.values())
        return Called(shown, general.build(*subject, And(*equations)) if is_plain else quantity)

    def _notation(self, node: Notation) -> Basic:
        latex, text = forms = node.forms()
        values = node.shown()
        outer, self._is_in_notation = self._is_in_notation, isinstance(node, Quantity) and text != "{0}"
        shown = [self.display(value) for value in values]
        self._is_in_notation = outer
        if text == "{0}":
            return Called(shown[0], node)
        if text.startswith("H[") and (name := self.phrasing.principles.get(node.args[0])):
            return Called(
                Written.of(r"{0}\left[{1}\right]", "{0}[{1}]", Symbol(name), self.display(node.args[1])), node
            )
        if isinstance(node, Quantity) and node.args[0] in self._indices and node.args[0] not in values:
            latex, text = _indexed(latex, text, self._indices[node.args[0]])
        elif re.fullmatch(r"[A-Za-z]|H\[.*", text) and self._is_other(text[0]):
            latex, text = (self._letters[text[0]] + form[1:] for form in forms)
        if (latex, text) == forms and all(new is old for new, old in zip(shown, values, strict=False)):
            return node
        return Called(Written.of(latex, text, *shown), node)

    def is_one_of_several(self, owner: Basic) -> bool:
        return owner in self._indices

    def _is_other(self, name: str) -> bool:
        """Whether a notation's own letter has another meaning here, so that it gets a mark."""
        if name not in self._letters:
            is_taken = name in self.taken and name not in self.unknowns.values()
            self._letters[name] = f"{name}'" if is_taken else name
        return self._letters[name] != name

    def _column(self, entry: Lookup) -> Basic | None:
        columns = (risk for risk in self.risks.values() if isinstance(risk, Column))
        return next((risk for risk in columns if (risk.scenario, risk.values) == entry.args), None)

    def _with_named_terms(self, total: Add) -> Basic | None:
        """SymPy merges a named sum with the terms around it."""
        have = {part: factor for factor, part in (split_constant(term, Mul) for term in total.args)}
        for value in (
            value for value, name in self.written.items() if value.is_Add and name.is_Symbol and value != total
        ):
            wanted = [split_constant(term, Mul) for term in value.args if risks_in(term)]
            ratios = {have.get(part, S.Zero) / factor for factor, part in wanted}
            if len(wanted) > 1 and len(ratios) == 1 and (ratio := ratios.pop()) != 0:
                rest = total - Add(*(ratio * term for term in value.args))
                return Add(ratio * self.display(value), self.display(rest))
        return None


def _bars(place: int) -> Iterator[str]:
    yield rf" \,\middle|\, {{{place}}}"
    yield f" | {{{place}}}"


def _listed(events: list[Basic]) -> Basic:
    slots = ", ".join(f"{{{place}}}" for place in range(len(events)))
    return events[0] if len(events) == 1 else Written.of(slots, slots, *events)


def _indices(subject: Basic) -> Mapping[Basic, int]:
    """A number for each principle or model, where the notation would not tell several apart."""
    hiding = [
        node
        for node in subject.atoms(Quantity)
        if not isinstance(node.args[0], Lambda) and node.args[0] not in node.shown()
    ]
    owners = {(re.split(r"[\[(]", to_text(node))[0], node.args[0]) for node in hiding}
    shared = Counter(name for name, _ in owners)
    alike = sorted({owner for name, owner in owners if shared[name] > 1}, key=order_key)
    return {owner: place for place, owner in enumerate(alike, 1)}


def _indexed(latex: str, text: str, index: int) -> tuple[str, str]:
    name, bracket, rest = latex.partition(r"\left")
    return f"{{{{{name}}}}}_{{{{{index}}}}}{bracket}{rest}", re.sub(r"(?=[\[(])|$", f"_{index}", text, count=1)
