"""The words that people put round an answer. Only those that are listed here are understood."""

import re
import unicodedata

from symprem.language.answers.markup import Plain, plain
from symprem.language.answers.scope import Scope

_BOLD = re.compile(r"\s*\*\*([^*]+)\*\*\.?\s*")
_OPENING = r"^(?i:(?:⇒ ?|(?:so|thus|hence|therefore),? )?(?:(?:the )?(?:final )?(?:answer|result) is:? )?)"
_ROUGHLY = r"(?i:(?:^|(?<=[=≈:] ))(?:about|approx\.?|approximately|roughly|ca\.) )"
_ROUNDED = (
    r"(?i:[ ∼]?\((?:rounded|(?:to )?[0-9]{1,2} ?(?:d\.? ?p\.?|s\.? ?f\.?|decimal places|significant figures))\)$)"
)
_CURRENCY = r"[ ∼]?\b(?:USD|EUR|CZK|PLN|GBP|Kč|zł|dollars|euros|pounds)$"


def without_wording(typed: str, scope: Scope) -> Plain:
    """The answer in the plain notation. What is left out becomes spaces, so that the rest keeps its place."""
    if bold := _BOLD.fullmatch(typed):
        typed = " " * bold.start(1) + bold[1]
    source = plain(unicodedata.normalize("NFC", typed).replace("\r", ""))
    for pattern in (_OPENING, _ROUGHLY, _ROUNDED, _CURRENCY):
        source.replace(pattern, "")
    source.replace(r"(?<=[0-9]) per ?cent\b", "%")
    source.replace(r"^[0-9.,]+ million$", lambda found: found[0].replace(" million", "*10^6"))
    if "x" not in scope.names and not re.search("[∫∑Σ]|Integral|Sum|Lambda|Solve", source.text):
        source.replace(r"(?<=[0-9)%]) ?x ?(?=[0-9])|(?<=[0-9)%]) x (?=\()", "*")
    return source
