"""A card is computed from the statements that it needs, and says the same as the whole worksheet."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from symprem.api.worksheet import Worksheet
from symprem.cli.workbench import tasks
from symprem.cli.workbench.outline import cards_of
from symprem.errors import LimitError

SHEET = "X = Exponential(mean=2)\nY = Poisson(3)\nE(X)\nE(Y)\ncheck Var(X) = 4\n# About `Y`."


def changed(before, after):
    old = {card.key for card in cards_of(before)}
    return [card.part.line for card in cards_of(after) if card.key not in old]


def contents(text):
    return [card.known_fault() or tasks.done(tasks.typeset, card, False) for card in cards_of(text)]


def test_an_edit_changes_only_the_cards_that_depend_on_it():
    assert changed(SHEET, SHEET.replace("mean=2", "mean=5")) == [1, 3, 5]
    assert changed(SHEET, SHEET.replace("Poisson(3)", "Poisson(4)")) == [2, 4, 6]
    assert changed(SHEET, "\n\n" + SHEET.replace("E(X)", "E( X )") + "\nX = Poisson(1)") == [9]
    assert changed("k = 2\ncheck E(Poisson(2)) = k", "k = 3\ncheck E(Poisson(2)) = k") == [1, 2]
    assert changed("λ_1 = 2\ncheck 2 = \\lambda_{1}", "λ_1 = 3\ncheck 2 = \\lambda_{1}") == [1, 2]
    assert changed("# Mean `m`.\nm = OneOf(1, 2)", "# Mean `m`.\nm = OneOf(3, 2)") == [1, 2]


LINES = [
    "a = 2",
    "a = a + 1",
    "b = 3*a",
    "real a",
    "b = Solve(2*b == a, b)",
    "c = a + b",
    "a, c = [b, 1]",
    "c = abs(a)",
]
LINES += ["a = Solve(a == 5, a)", "b = c"]


@given(st.lists(st.sampled_from(LINES), min_size=3, max_size=7), st.sampled_from("abc"))
def test_a_card_has_the_value_that_the_whole_worksheet_gives(lines, name):
    def last_value(parts):
        return list(Worksheet(parts, steps=False, records=True).entries())[-1].record.get("value")

    cards = cards_of("\n".join([*lines, name]))
    if all(content["status"] != "invalid" for content in contents("\n".join(lines))):
        assert last_value(cards[-1].parts) == last_value([card.part for card in cards])


def test_a_solved_unknown_reaches_the_risk_that_was_defined_with_it():
    *_, last = contents("X = Exponential(mean=t)\nt = Solve(E(X) == 731, t)\nE(X)")
    assert "731" in last["html"]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ("X = Poisson(2", "never closed"),
        ("X = Poisson(2))", "closes no bracket"),
        ("X = Discrete({\n  1: 0.5,\n  2 0.5,\n})", "operator is missing"),
        ("X = Poisson(-2)", "must"),
        ("X = Poison(2)", "did you mean Poisson"),
    ],
)
def test_an_error_costs_only_what_needs_it(bad, words):
    first, second, third, fourth = contents(f"{bad}\nE(X)\n# Of `X`.\nE(Poisson(7))")
    assert first["status"] == "invalid" and words in first["message"] and "line" not in first["message"]
    assert second["status"] == "waiting" and "X" in second["message"]
    assert third["status"] == fourth["status"] == "ok" and "<mn>7</mn>" in fourth["html"]


def test_each_outcome_has_its_status():
    found = contents("E(StudentT(1))\ncheck E(Poisson(2)) = 3\na = 1/0; E(Poisson(a))\nE(Z)")
    assert [content["status"] for content in found] == ["undefined", "wrong", "undefined", "waiting", "ok"]
    assert "never assigned" in found[-1]["warnings"][0]


@pytest.mark.parametrize("text", ["1 1\n" * 40, "1\n" * 2001])
def test_too_much_is_refused(text):
    with pytest.raises(LimitError):
        cards_of(text)
