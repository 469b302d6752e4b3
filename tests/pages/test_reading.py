import json
import shutil
import subprocess
import sys

import pytest
from support import compile_latex, run

from symprem import InputError, derive
from symprem.api.worksheet import Worksheet
from symprem.render.pages import page
from symprem.render.writers import writer


def text_of(problem, **options):
    return " ".join(str(derive(problem, **options)).split())


def sheet(text, form="text"):
    return "".join(writer(form).write(entry.blocks) for entry in Worksheet(text).entries() if entry.blocks)


@pytest.mark.parametrize(
    ("problem", "line"),
    [
        ("E(Compound(Poisson(2), Exponential(mean=3)))", "S = X_1 + … + X_N"),
        ("X = Exponential(mean=t); Y = X^2; PDF(Y, y)", "P(Y ≤ y) = P(X ≤ √y)"),
        ("X = Exponential(mean=3); Y = X^2; E(X*Indicator(Y > 4))", "E[X·1{Y > 4}]"),
        ("BuyerUtilityPrinciple(Lambda(w, sqrt(w)), wealth=20)(Uniform(0, 20))", "u(w) = √w and wealth 20"),
        ("BuyerUtilityPrinciple(Lambda(w, sqrt(w)), wealth=20)(Uniform(0, 20))", "20 - H = 80/9 squaring"),
        ("P(Normal(mean=20, variance=40) > 30)", "1 - Φ((30 - 20)/√40) ≈ 1 - Φ(1.58114)"),
        ("E(Bernoulli(0.2) + Bernoulli(0.25) + Bernoulli(1/3))", "0.2 + 0.25 + 1/3"),
        ("E(Min(Lomax(shape=1.2, scale=12), 21.33))", "(12/(12 + x))^1.2"),
        ("Var(Compound(Risk(), Risk()))", "E[Var[S | N]] + Var[E[S | N]] total variance"),
        ("MGF(Compound(Risk(), Risk()), t)", "E[M_X(t)^N] = P_N(M_X(t))"),
        ("AdjustmentCoefficient(CramerLundberg(claims=Risk(), intensity=l, loading=a))", "M_X(r) = 1 + r (1 + a) E[X]"),
        ("AdjustmentCoefficient(CramerLundberg(claims=Exponential(mean=m), intensity=l, loading=a))", "a/(m (1 + a))"),
        ("P(Uniform(0, 2) + Uniform(0, 3) <= s)", "⎧ s²/12 for 0 < s ≤ 2"),
        ("P(Uniform(0, 2) + Uniform(0, 3) <= s)", "⎪ 1 - (s - 5)²/12 for 3 ≤ s < 5 ⎩ 1 for s ≥ 5"),
        ("E(Thinned(NegativeBinomial(r=r, beta=beta), keep=1/3))", "with parameters r and β/3"),
    ],
)
def test_a_page_shows_the_substance(problem, line):
    assert line in text_of(problem)
    assert "{" not in text_of(problem).replace("1{", "")


def test_a_scale_that_cancels_opens_no_case():
    proof = text_of("StopLossOrder(Uniform(0, 2*m), Exponential(mean=m))")
    assert "They cross once" in proof and "For " not in proof


def test_each_depth_says_more_than_the_one_before():
    problem = "StandardDeviationPrinciple(1/2)(Compound(Poisson(3), Gamma(shape=2, scale=5)))"
    brief, usual, detailed = (text_of(problem, **options) for options in ({"brief": True}, {}, {"detail": True}))
    assert len(brief) < len(usual) < len(detailed)
    assert len({page.split()[-1] for page in (brief, usual, detailed)}) == 1
    with pytest.raises(InputError, match="not both"):
        derive(problem, brief=True, detail=True)


def test_a_worksheet_says_things_once():
    text = sheet(
        "S = Compound(Poisson(l), Exponential(mean=m)); t = ExcessOfLoss(S, retention=d)\n"
        "C = t.ceded; R = t.retained; Cov(C, R); E(C)"
    )
    assert [text.count(part) for part in ("is Poisson with", "Y = (X - d)₊", "Z = min(X, d)")] == [1, 1, 1]


def test_backticks_are_typeset_and_the_rest_stays_text():
    latex = sheet("# So `E(X) + a*Var(X)` costs 5% & `\\input{x}` more.\n1", "latex")
    assert r"$\mathrm{E}[X] + a\,\mathrm{Var}[X]$" in latex and r"5\% \&" in latex and r"\input{" not in latex


def test_a_refuted_formula_is_no_equation():
    text = " ".join(sheet("X = Gamma(shape=3, scale=0.3)\ncheck Var(X) = 0.27\nrefute E(X) = 10").split())
    assert "Var[X] = 0.27 ✓" in text and "E[X] = 0.9 ≠ 10" in text


def test_a_table_of_claims_keeps_their_conditions(tmp_path):
    text = (
        "### Table: Figures\nX = Exponential(rate=b)\n# " + "A long label " * 9 + "\n"
        "refute EsscherPrinciple(h)(X) = 1/(b - h) for 0 < h < 1\ncheck E(X) = 1/b"
    )
    assert "1/(b - h) for h < 1 wrong: it is 1/(b - h) for h < b" in " ".join(sheet(text).split())
    compile_latex(page("latex", [sheet(text, "latex")]), tmp_path)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_pdf_is_compiled(tmp_path):
    assert run("derive", "-e", "E(Poisson(2)^2)", "--brief", "-o", tmp_path / "page.pdf").returncode == 0
    assert (tmp_path / "page.pdf").read_bytes().startswith(b"%PDF")


def test_values_alone_load_no_planner():
    program = (
        "import json, sys; from symprem.api.worksheet import Worksheet;"
        "list(Worksheet('X = Poisson(2); Var(X^2)', steps=False).entries()); print(json.dumps(list(sys.modules)))"
    )
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    assert [name for name in loaded if name.startswith(("symprem.pages.planner", "symprem.pages.topics"))] == []
