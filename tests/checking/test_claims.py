import json

import pytest
import sympy
from support import compile_latex, run

from symprem import InputError, evaluate
from symprem.api.worksheet import Worksheet
from symprem.render.pages import page
from symprem.render.writers import writer

SHEET = r"""X = Exponential(mean=1000)
check E(Min(X, 100)) = 95.16  # rounded
check E(Min(X, 100)) = 95.1 ± 0.1; check E(X) == 1000
check E(Min(X, 100)) = 95 within 0.5%
refute MeanExcess(X, 100) = 904.8
m = TopDown(X, ruin=5%, dividend=2%)
check m.premium = E[X] + 0.04 m.capital
Y = Exponential(rate=lambda)
refute EsscherPrinciple(h)(Y) = \frac{1}{\lambda - h} for h \in (0, 1]
refute VariancePrinciple(a)(Y) = E[Y] + a Var Y = 1/λ + a/λ ≤ 1
check [E(Y), Var(Y)] = [1/λ, 1/λ²]
check = 3
check check + 1 = 4
"""


def test_claims_in_every_format(tmp_path):
    entries = list(Worksheet(SHEET).entries())
    assert [entry.error for entry in entries if entry.error] == []
    claims = [entry.record for entry in entries if entry.record["kind"] == "claim"]
    assert [record["line"] for record in claims if record["outcome"] == "refuted"] == [5, 9, 10]
    assert len(claims) == 10
    forms = ("text", "markdown", "html", "latex")
    pages = {form: page(form, [writer(form).write(entry.blocks) for entry in entries]) for form in forms}
    assert all("Refuted. Step 2" in text and "95.16" in text for text in pages.values())
    compile_latex(pages["latex"], tmp_path)


def test_a_claim_evaluates_to_its_success():
    assert evaluate("check E(Poisson(2)) = 2") is evaluate("refute E(Poisson(2)) = 3") is sympy.true
    assert evaluate("check E(Poisson(2)) = 3") is evaluate("refute E(Poisson(2)) = 2") is sympy.false
    with pytest.raises(InputError, match="line 1.*unreadable"):
        evaluate("refute E(Poisson(2)) = 2 +")
    with pytest.raises(InputError, match="line 2, column 10"):
        evaluate("\ncheck E(2$) = 1")


@pytest.mark.parametrize(("answer", "status"), [("2", 0), ("3", 1), ("2+", 2), ("E[N]", 3)])
def test_exit_codes(answer, status):
    result = run("check", "-e", "E(Poisson(2))", "--answer", answer, "--format", "json")
    assert result.returncode == status
    assert json.loads(result.stdout)["results"][0]["passed"] == (status == 0)


def test_a_summary_names_the_lines_that_fail():
    result = run("check", "-e", "check 1/3 = 0.333\nrefute 1/3 = 0.333\ncheck 1/3 = 0.33", "--tolerance", "2%")
    assert result.returncode == 1
    assert result.stdout.endswith("2 correct, 1 not refuted. Look at line 2.\n")
