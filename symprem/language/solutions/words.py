"""Telling prose from mathematics by where a word stands, so that it works in any language.

Only a few short words are known by name.
"""

import re
from collections.abc import Collection

from symprem.language.answers import calls
from symprem.language.solutions.document import Document, Kind
from symprem.render.greek import LETTERS

PROSE = "§"
OR = "or|ou|oder|nebo|lub|albo|o"
AND = "and|et|und|a|i|oraz|y|"
WHERE = "where|with|avec|où|kde|gdzie|wobei|mit|donde"
LET = "let|define|put|write|set|denote|soit|posons|notons|označme|položme|niech|sei"
OTHERWISE = "otherwise|elsewhere|else|sinon|sonst|jinak|inaczej"
FOR = "for|if|when|pour|si|für|pro|dla|gdy|para"
ANSWER = "answer|result|réponse|résultat|antwort|ergebnis|respuesta|odpověď|výsledek|odpowiedź|wynik"
IN_PASSING = "from|to|in|since|until|year|example|exercise|section|equation|table"
# After a formula, these go on with it in words.
ARITHMETIC = "squared|cubed|factorial|(?:times|minus|plus|over|(?:divided|multiplied) by|to the(?: power of)?) *$"
# A number near one of these is a bound, is denied, or is not the whole of the value.
HEDGES = """not no never nor neither isn't cannot than least most above below over under exceed exceeds between maybe
    perhaps twice half double root square logarithm inverse reciprocal minus plus negative times squared cubed hundred
    ne nie není pas nicht kein moins nejvýše alespoň mniej więcej""".split()
_SMALL = f"""{OR}|{FOR}|as so is of to in on at by we it be an and the are has its was let that what use get set put not
    but all per our et de du la le les un une est en au il où je se na ze do od po oraz und ist der die das mit con el
    es que""".replace("|", " ").split()
_KNOWN = {*calls.FUNCTIONS, *calls.CONSTANTS, *calls.SUBSCRIPTED, *LETTERS, "lim", "xbar", "EPV", "VHM"} - {"infinite"}
_SIGN = r"[=≈<>≤≥≠∝±+*/^_∧|∈-]"
_WORD = re.compile(r"(?<![^\W\d_])(?<!\\)[^\W\d_]+(?:(?:-(?=[^\W\d_]{3})(?<=[^\W\d_]{3}-)|'(?=[^\W\d_]))[^\W\d_]+)*")
_FOREIGN = re.compile(r"[^A-Za-zΑ-ωℓ]")


def without_prose(found: Document, names: Collection[str]) -> str:
    """The text with each word of prose blanked out behind a mark. It keeps its length."""
    text = found.source.text
    known = {*_KNOWN, *names, *re.findall(r"\b([A-Za-z]{2,3}|[A-Z]+)(?= ?=)", text)} - {*_SMALL}
    held, signs = _inside_formulas(found), list(text)
    words = [word for word in _WORD.finditer(text) if found.kind(word.start()) != Kind.MATHEMATICS]
    is_prose = {word.start(): not held[word.start()] and _is_prose(word, known) for word in words if len(word[0]) > 1}
    ends = {word.end() for word in words if is_prose.get(word.start())}
    for word in words:
        start, end = word.span()
        if len(word[0]) == 1 and not held[start]:
            is_prose[start] = _is_a_word(word, known, start - 1 in ends, is_prose.get(end + 1, False), found)
        if is_prose.get(start):
            signs[start:end] = PROSE.ljust(end - start)
    return "".join(signs)


def _beside(word: re.Match[str]) -> tuple[str, str]:
    return word.string[max(0, word.start() - 12) : word.start()], word.string[word.end() : word.end() + 12]


def _is_operand(before: str, after: str) -> bool:
    return bool(re.search(rf"{_SIGN} ?$", before) or re.match(rf" ?{_SIGN}|[(\[']", after))


def _is_prose(word: re.Match[str], known: Collection[str]) -> bool:
    text, (before, after) = word[0], _beside(word)
    if text.lower() in _SMALL and text not in known or _FOREIGN.search(text):
        return not (re.match(" ?=", after) and text.lower() not in _SMALL)
    if re.search(r"[Α-ωℓ]", text):
        return len(re.findall("[Α-ω]", text)) > 3
    if text in known or re.fullmatch(r"\w+(?:hat|bar)", text) and text[:-3] in {*known, text[0]}:
        return (
            len(text) > 3
            and text in _KNOWN
            and not _is_operand(before, after)
            and not re.match(r" [\w(\\]{1,2}\b", after)
        )
    if len(text) <= 3:
        is_differential = re.fullmatch("d[a-z]", text) and "∫" in word.string[max(0, word.start() - 120) : word.start()]
        return not (
            is_differential
            or _is_operand(before, after)
            or before[-1:].isdigit()
            and text not in ("th", "st", "nd", "rd")
        )
    # A dash, or a sign that a number carries, does not make a word an operand.
    return not (re.search(r"(?:[=≈+*/^_]|[\d)] -) ?$", before) or re.match(r" ?[=+*/^_]|[(\[]", after))


def _is_a_word(letter: re.Match[str], known: Collection[str], follows: bool, precedes: bool, found: Document) -> bool:
    """For one letter. It `follows` and `precedes` a word of prose, or does not."""
    text, (before, after) = letter[0], _beside(letter)
    if _FOREIGN.search(text) or re.match(r"\.[^\W\d_]", after) or re.search(r"[^\W\d_]\.$", before):
        return True
    if _is_operand(before, after) or re.match(r"[0-9]", after) or before[-1:].isdigit():
        return False
    neighbours = (place for place in (letter.start() - 2, letter.end() + 1) if 0 <= place < len(letter.string))
    if any(found.kind(place) == Kind.MATHEMATICS for place in neighbours):
        return True
    is_small = text in "aAiIoyeszvwuk"
    return is_small and (
        precedes and text not in known or follows or bool(re.match(r" [A-Z]\w*[(\[]", after)) and text not in known
    )


def _inside_formulas(found: Document) -> bytearray:
    """The arguments of functions, scripts and cases, where every word belongs to the formula."""
    text, opened = found.source.text, list[int]()
    held = bytearray(len(text))
    for bracket in re.finditer(r"[][(){}↵¦]", text):
        if bracket[0] in "([{":
            opened.append(bracket.start())
        elif bracket[0] in "↵¦":
            opened.clear()
        elif opened:
            start = opened.pop()
            is_applied = re.search(r"[\w^}=]$|= $", text[max(0, start - 2) : start]) and (
                text[start - 1] != " " or text[start] == "{"
            )
            is_typeset = found.kind(start) == Kind.MATHEMATICS and (
                text[start] == "{" or re.search(r"[^\W\d] ?$", text[max(0, start - 2) : start])
            )
            if is_applied or is_typeset:
                held[start : bracket.end()] = b"\1" * (bracket.end() - start)
    return held
