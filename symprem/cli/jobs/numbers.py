"""Exact values as the JSON of the commands that read tables has them."""

from typing import Any

from symprem.algebra.digits.decimals import decimal
from symprem.render.printers import to_text

_LONGEST_EXACT_BITS = 2000


def json_number(value: Any, digits: int) -> Any:
    if isinstance(value, list):
        return [json_number(entry, digits) for entry in value]
    short = value.is_Rational and value.q.bit_length() <= _LONGEST_EXACT_BITS
    return {
        "exact": str(value) if short else None,
        "decimal": to_text(decimal(value, digits)) if value.is_finite else None,
    }
