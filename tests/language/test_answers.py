"""The answer grammar. The expected values are built with SymPy alone."""

import pytest
from sympy import Max, Rational, binomial, exp, gamma, log, oo, sqrt, symbols

from symprem import Phi, PhiInverse, UpperGamma
from symprem.language.answers.markup import Unreadable
from symprem.language.answers.scope import Scope
from symprem.language.answers.solutions import read_answer

a, x, lam, g, t1 = SYMBOLS = symbols("a x lambda gamma theta_1", positive=True)


def read(text, **options):
    return read_answer(text, Scope({symbol.name: symbol for symbol in SYMBOLS}), **options)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["2a", "2 a", "2·a", r"2\cdot a", r"$\boxed{2\,a}$.", "a+a"], 2 * a),
        (["λ(1+a)", "lambda(1+a)", r"\lambda\left(1+a\right)", r"\lambda\bigl[1+a\bigr]"], lam * (1 + a)),
        (["γ(1+a)", "gamma(1+a)"], g * (1 + a)),
        (["e^-x", "exp(−x)", r"\mathrm{e}^{-x}", r"\exp\{-x\}", "e⁻ˣ"], exp(-x)),
        (["a/λ²", "a/lambda**2", r"\dfrac{a}{\lambda^2}", r"{a \over \lambda^{2}}", "aλ⁻²"], a / lam**2),
        (["1/a ln 2x", r"\frac1a\ln(2x)"], log(2 * x) / a),
        (["ln^2 x", "ln(x)²"], log(x) ** 2),
        (["√a", "sqrt(a)", r"\sqrt{a}", "a^0.5", r"\sqrt[2]{a}", "a^½"], sqrt(a)),
        (["θ₁", "theta1", r"\theta_1", r"\vartheta_{1}", "θ_1"], t1),
        (["Φ(1,96)", r"\Phi(1.96)"], Phi(Rational("1.96"))),
        (["Φ⁻¹(0.95)", r"\Phi^{-1}(95\%)"], PhiInverse(Rational("0.95"))),
        (["Γ(a)", r"\Gamma\left(a\right)"], gamma(a)),
        (["Γ(a,x)", r"\Gamma(a; x)"], UpperGamma(a, x)),
        ([r"\binom{a}{x}", r"{a \choose x}", "C(a, x)"], binomial(a, x)),
        (["(x-a)₊", "(x-a)^+", "max(0,x-a)", r"\left(x-a\right)_{+}"], Max(x - a, 0)),
        (["1234567,5", "1,234,567.5", "1.234.567,5", "1 234 567,5", r"1\,234\,567{,}5"], Rational("1234567.5")),
        (["0,125", "12.5 %", "1.25e-1", "1,25·10⁻¹", r"1.25\times10^{-1}", ".125"], Rational(1, 8)),
        (["The answer is 25.", "**25**", "approx. 25 dollars", r"\therefore 25 \checkmark", "25 (2 s.f.)"], 25),
        (["2.5 million", "2,501,000 - 1,000", r"\log_{10} 100 \cdot 1250000", "250000000 percent"], 2_500_000),
        (["-a^2"], -(a**2)),
        (["2^3^2"], 512),
        (["∞", r"+\infty", "inf"], oo),
    ],
)
def test_forms(texts, expected):
    assert [read(text).members[0].value for text in texts] == [expected] * len(texts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,234", r"1\.234 or 1234"),
        ("1/2a", r"\(a/b\)c or a/\(bc\)"),
        ("e^-2x", "ambiguous"),
        (r"2\frac{1}{2}", "mixed number"),
        (r"2\frac12", "mixed number"),
        ("10^2 100", "operator is missing"),
        ("not 25", "not a name"),
        ("Γ(2,5)", "one decimal number or two arguments"),
        ("1,23,4", "neither decimals nor thousands"),
        ("(3-9) (5-15", "column 7.*never closed"),
        ("2 3", "column 3.*operator is missing"),
        ("a2", "operator is missing"),
        (r"a + \input{x}", "column 5.*command is not known"),
        ("a +\n  b", "line 2, column 3.*'b' is not a name"),
        ("2a +", "at the end"),
        ("2a; 3", "column 3"),
        ("1/0", "divides by zero"),
        ("ln(-1)", "not a real number"),
        ("  ", "empty"),
    ],
)
def test_nothing_is_guessed_or_dropped(text, message):
    with pytest.raises(Unreadable, match=message):
        read(text)


def test_a_decimal_mark_settles_the_ambiguity():
    assert read("1,234", decimal=",").members[0].value == Rational("1.234")
    assert read("1,234*0.5").members[0].value == 617


def test_aligned_lines_are_one_chain():
    answer = read(r"\begin{aligned} \pi &= a + a && \text{why} \\ &\le 3a, \quad 1 < a < \lambda \end{aligned}")
    assert [(member.relation, member.value) for member in answer.members] == [("==", 2 * a), ("<=", 3 * a)]
    assert answer.labelled
    assert [bool(answer.condition.subs({a: value, lam: 3})) for value in (1, 2, 3)] == [False, True, False]
