import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from symprem import InputError, LimitError, P, SympremError, SympremWarning, derive, evaluate
from symprem.files.decoding import decode
from symprem.language.names import Reserved


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 0.2", Rational(3, 10)),
        ("5% * 1e6", 50_000),
        ("-2^2 + 2^-1 + 2**3^2", Rational(1017, 2)),
        ("8/2/2 - 1 - 1", 0),
        ("3! + 3² + √(16)", 19),
        ("a = 2; b = a + 1 # prose\nb*a", 6),
        ("E(\n  Poisson(2) # a count\n)", 2),
        ("E[Poisson(2)]", 2),
        ("[5, 6, 7][1]", 6),
        ("a, b = [1, 2]; b", 2),
        ("X = Uniform(0, 4); P(1 <= X < 2)", Rational(1, 4)),
        ("X = Uniform(0, 4); P(X < 1 or not X < 3)", Rational(1, 2)),
        ("λ = 4; X = Uniform(−1, lambda); P(X ≤ 0)", Rational(1, 5)),
        ("P = 3; P*P(Bernoulli(1/2) == 1)", Rational(3, 2)),
        ("f = x/2; E(Density(f, (x, 0, 2)))", Rational(4, 3)),
        ("E(Density(abs(x), (x, -1, 1))^2)", Rational(1, 2)),
        ("u = Lambda(x, Max(x, 0)); u(-1)", 0),
        ("Integral(x^2, (x, 0, 3)) + Sum(k, (k, 1, 4))", 19),
    ],
)
def test_values(text, expected):
    assert evaluate(text) == expected


def test_unassigned_names_are_positive_symbols_unless_declared():
    assert all(
        evaluate(name) == sympy.Symbol(name, positive=True) for name in ("lambda", "beta", "gamma", "N", "S", "I")
    )
    assert evaluate("real m; m").is_positive is None
    assert evaluate("integer n; n").is_integer


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a = 1\nb = 2 +* 3", "line 2, column 8"),
        ("a = 1; b = (2", "line 1, column 12: this '(' is never closed"),
        ("E(X))", "line 1, column 5"),
        ("2X", "write * for a product"),
        ("1 $ 2", "unexpected character '$'"),
        ("Exponentail(rate=1)", "did you mean Exponential?"),
        ("Gamma(shape=1, rate=1, scale=1)", "both rate and scale"),
        ("Weibull(shape=1, sacle=1)", "no parameter 'sacle'"),
        ("\nBinomial(2.5, 0.5)", "line 2, column 1: Binomial: n must be a whole number"),
        ("VaR(Poisson(1), 0.95)", "level="),
        ("Discrete({1: 0.5, 1: 0.5})", "twice"),
        ("Density(x, (x, 0, 1))", "integrates to 1/2"),
        ("Density(4*x - 1, (x, 0, 1))", "negative"),
        ("Compound(Uniform(0, 1), 1)", "count"),
        ("TopDown(Poisson(1), ruin=0.1, dividend=0.1).__class__", "its fields are"),
        ("Poisson(1).args", "has no field"),
        ('exp("1 + 1")', "not text"),
        ('Max(1, "__import__(1)")', "not text"),
        ("e = 3", "constant"),
        ("X = Poisson(1); P(X = 1)", "column 19: P has no parameter 'X'; write == for an equation"),
        ("N = Poisson(1); E(N, N = 1)", "write == for an equation"),
        ("Solve(x = 1, x)", "write == for an equation"),
        ("# only prose", "anything to evaluate"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(text, words):
    with pytest.raises(InputError) as error:
        evaluate(text)
    assert words in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "1e999999999",
        "(2*x)^(10^9)",
        "exp(10^9*log(9))",
        "exp(exp(exp(100)))",
        "factorial(10^9)",
        "(" * 100 + "1" + ")" * 100,
        "-" * 1000 + "1",
        "a = 10^90000; a = a*a; a = a*a",
        "a = x + 1\n" + "a = (a + 1)*(a + 2)\n" * 40,
        "1;" * 300_000,
        "a = 1\n" + "a = [a, a]\n" * 30,
        "t = 1\n" + "t = {1: t, 2: (t, 0)}\n" * 30,
        "b = 1\n" + "b = [b]\n" * 50,
        "f = Lambda(x, (x + 1)*(x + 2)); " + "f(" * 35 + "y" + ")" * 35,
        "c = x + 1\n" + "c = (c + 1)*(c + 2)\n" * 10 + "+".join(["c"] * 1000),
        "*".join(f"x{j}" for j in range(30_002)),
    ],
    ids=lambda text: text[:16],
)
def test_oversized_input_is_refused(text):
    with pytest.raises(LimitError):
        evaluate(text)


def test_a_name_that_was_never_assigned_warns_of_a_typo():
    with pytest.warns(SympremWarning, match="Xx was never assigned"):
        evaluate("X = Poisson(1); E(Xx)")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250"])
@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
def test_a_worksheet_reads_the_same_however_it_was_saved(encoding):
    text = "# Příklad: střední hodnota škody, pojistné a bezpečnostní přirážka\nE(Poisson(3) – 1)\n"
    assert decode(text.replace("\n", "\r\n").encode(encoding)) == text
    assert evaluate(text) == 2


TOKENS = [
    *"()[]{},:=+-*/^%.;<#\n",
    "==",
    "X",
    "E",
    "P",
    "Poisson",
    "Discrete",
    "Lambda",
    "Max",
    "1",
    "0",
    "oo",
    '"s"',
    "given",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=9).map(" ".join))
@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
def test_junk_gives_a_value_or_a_symprem_error(text):
    try:
        assert isinstance(evaluate("X = Poisson(1)\n" + text), sympy.Basic)
    except SympremError as error:
        assert str(error)


def test_an_equation_in_python_is_no_keyword():
    with pytest.raises(InputError, match=r"Eq\(X, 1\)"):
        P(X=1)


def test_reserved_names_stay_as_they_were():
    first = Reserved(["X"])
    second, third = first.including(["Y", "X"]), first.including(["Z"])
    assert (set(first), set(second), set(third)) == ({"X"}, {"X", "Y"}, {"X", "Z"})
    assert "Y" not in first and "Y" not in third


def test_an_answer_finds_its_names_in_a_long_worksheet():
    text = "".join(f"lambda{j} = {j}\n" for j in range(300)) + "c = 2; X = Poisson(254)\n"
    assert all(evaluate(f"{text}check E(X) = {answer}") for answer in ("c λ_{127}", "λ₂₅₄", "lambda250 + lambda4"))


def test_a_long_chain_of_names_keeps_its_value_and_its_decimals():
    text = "a = 0\n" + "".join(f"a = a + {j}.25\n" for j in range(150)) + "q0 = E(Poisson(a))\n"
    text += "".join(f"q{j + 1} = q{j} + 1\n" for j in range(110))
    assert "11322.5" in str(derive(text + "q110"))
