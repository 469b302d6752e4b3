"""The checker reads the pages that symprem prints, and notices an error in one."""

import random
import re

import pytest
from page_problems import PROBLEMS

from symprem import check, derive

# What follows a sign of equality in a display, up to the margin.
_RIGHT_SIDE = re.compile(r"(?m)&[^\n]*?(?:=|\\approx)(.*?)(?:\\tag.*)?$")
# Not an index, a power of 0 or 1, or a part of a condition, where another number may be just as true.
_NUMBER = re.compile(r"(?<![\d.])(?<!_\{)(?<!mathbf\{)(?<!\b[01]\^\{)(?<![nx}] = )\d+(?:\.\d+)?")
_LOOSE = re.compile(r"propto|\]_\{[01]\}")
"""A proportion keeps true under another factor, and a bracket from 0 or 1 under another power."""


def with_an_error(page, chooser):
    """One number of a chain gets another leading digit."""
    chains = (display for display in re.finditer(r"(?s)\\begin\{align\*\}.*?\\end\{align\*\}", page))
    sides = (
        side for chain in chains for side in _RIGHT_SIDE.finditer(page, *chain.span()) if not _LOOSE.search(side[0])
    )
    numbers = [number for side in sides for number in _NUMBER.finditer(page, *side.span(1))]
    if not numbers:
        return None
    number = chooser.choice(numbers)
    place = number.start() + next((j for j, digit in enumerate(number[0]) if digit not in "0."), 0)
    return page[:place] + str(int(page[place]) % 9 + 1) + page[place + 1 :]


@pytest.mark.slow
def test_nearly_every_page_is_correct_and_none_is_wrong():
    verdicts = {text: check(text, derive(text).latex()).verdict for text in PROBLEMS}
    others = {text: verdict for text, verdict in verdicts.items() if verdict != "correct"}
    assert "wrong" not in others.values() and len(others) <= len(verdicts) / 20, others


@pytest.mark.parametrize("text", PROBLEMS, ids=lambda text: text[:60])
def test_a_page_with_an_error_is_not_correct(text):
    page = derive(text).latex()
    spoiled = with_an_error(page, random.Random(text)) or page + "\nHence $1 + 1 = 3$."
    assert check(text, spoiled).verdict != "correct", set(spoiled.split("\n")) - set(page.split("\n"))
