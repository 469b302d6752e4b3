"""Greek letters and their names."""

import re

_LOWER = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi
    psi omega"""
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"

LETTERS = dict(zip(f"{_LOWER} {_UPPER}".split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
NAMES = {letter: name for name, letter in LETTERS.items()} | {
    "ϵ": "epsilon",
    "ϑ": "theta",
    "ϕ": "phi",
    "ϱ": "rho",
    "µ": "mu",
    "ς": "sigma",
}


def split_name(name: str) -> tuple[str, str]:
    """A symbol's name as (letter or word, subscript): lambda1 and lambda_1 both have the subscript 1."""
    found = re.fullmatch(r"([^_]+?)(?:_(.+)|(\d+))?", name, re.DOTALL)
    stem, subscript = (found[1], found[2] or found[3] or "") if found else (name, "")
    return NAMES.get(stem, stem), subscript


def spelled_out(name: str) -> str:
    """λ_α as lambda_alpha. A Greek letter inside a word, as in Δt, stays as it is."""
    found = re.fullmatch(r"([^_]+?)(_|(?=\d*$))(.*)", name, re.DOTALL)
    return "".join(NAMES.get(part, part) for part in found.groups()) if found else name


def in_latin(name: str) -> str:
    """With every Greek letter spelled out, also inside a word."""
    return "".join(NAMES.get(character, character) for character in name)
