import pytest
from page_checks import Reading, letters_with_two_meanings
from page_problems import PROBLEMS

from symprem import derive
from symprem.core.claim import Claim


@pytest.mark.parametrize("text", PROBLEMS, ids=lambda t: t[:60])
def test_every_relation_is_true_and_no_letter_has_two_meanings(text):
    derivation = derive(text)
    reading = Reading(derivation.quantity, blocks := derivation.blocks()).read()
    assert reading.false == []
    assert reading.checked >= len(reading.skipped) or isinstance(derivation.quantity, Claim)
    assert letters_with_two_meanings(blocks) == {}


def test_a_false_relation_is_noticed():
    derivation, other = derive("Var(Uniform(0, 6)^2)"), derive("Var(Uniform(0, 5)^2)")
    *blocks, last = derivation.blocks()
    spoiled = type(last)(last.head, other.blocks()[-1].rows[-2:])
    assert Reading(derivation.quantity, [*blocks, spoiled]).read().false
