import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from support import compile_latex, run

THESIS = Path(__file__).parents[2] / "derivations" / "premium-principles.prem"
ENDLESS = "E(Poisson(7))\nSum(Sum(Sum(sqrt(i + j + k), (i, 1, 390)), (j, 1, 390)), (k, 1, 390))\nE(Poisson(8))"


def test_the_thesis_examples_print():
    result = run("derive", THESIS)
    assert (result.returncode, result.stderr) == (0, "")
    assert "= ln(λ/(λ - α))/α" in result.stdout and "for α < λ" in result.stdout and "49.1683626506" in result.stdout


def test_digits_and_settings():
    result = run("eval", "-e", "m = 1; E(Exponential(mean=m))/a", "--set", "m=2", "--set", "a=3", "--digits", "30")
    assert "2/3 ≈ 0.666666666666666666666666666667" in result.stdout
    assert run("eval", "-e", "m", "--set", "n=1").returncode == 2


def test_json_has_a_version_values_and_steps():
    document = json.loads(run("derive", "-e", "MGF(Exponential(rate=r), t); Var(Uniform(0, 1))", "-f", "json").stdout)
    first, second = document["results"]
    assert (document["format"], document["version"]) == ("symprem", 1)
    assert first["conditions"] == [{"text": "t < r", "latex": "t < r"}]
    assert (second["value"]["text"], second["decimal"]) == ("1/12", "0.0833333333333")
    assert second["steps"][0]["reason"] == "X is uniform"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["eval", "-e", "E(Poisson(1)"], 2, "line 1, column 2"),
        (["eval", "missing.prem"], 2, "cannot read"),
        (["eval"], 2, "either"),
        (["derive", "-e", " "], 2, "empty"),
        (["eval", "-e", "1", "-o", "no/such/folder/out.txt"], 2, "cannot write"),
        (["eval", "-e", "E(1/Normal(mean=0, sd=1))"], 2, "undefined"),
        (["eval", "-e", "E(Xx)"], 0, "warning: line 1"),
    ],
)
def test_exit_codes_and_messages(arguments, status, words):
    result = run(*arguments)
    assert result.returncode == status
    assert words in result.stderr and "Traceback" not in result.stderr


def test_a_slow_statement_is_stopped_and_the_others_are_answered(tmp_path):
    result = run("eval", "-e", ENDLESS, "--timeout", "8", "-o", tmp_path / "out.json")
    assert result.returncode == 3 and "line 2: stopped at the time limit" in result.stderr
    results = json.loads((tmp_path / "out.json").read_text())["results"]
    assert [entry["value"]["text"] if "value" in entry else entry["status"] for entry in results] == [
        "7",
        "undecided",
        "8",
    ]


def test_bad_input_leaves_an_existing_output_alone(tmp_path):
    output = tmp_path / "out.tex"
    output.write_text("earlier")
    assert run("derive", "-e", "E(Poisson(1)); Poisson(-1)", "-o", output).returncode == 2
    assert run("derive", output, "-o", output).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


HOSTILE = (
    "## \\input{x} & <b>\n# 100% $x_1$ <script>alert(1)</script> "
    "\x1b[2J [a](b) Łódź, część, č 中 α²\nč_x = Poisson(ž)\nE(č_x)"
)


def test_prose_and_names_stay_text_in_latex(tmp_path):
    document = run("derive", "-e", HOSTILE, "-f", "latex").stdout
    assert "\\input" not in document
    compile_latex(document, tmp_path)


def test_prose_stays_text_in_html_markdown_and_the_terminal():
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    page = run("derive", "-e", HOSTILE, "-f", "html").stdout
    parser.feed(page)
    assert "math" in tags and not {"script", "b", "link"} & set(tags)
    markdown = run("derive", "-e", HOSTILE, "-f", "markdown").stdout
    assert "<script" not in markdown and "[a](b)" not in markdown
    assert "\x1b" not in run("derive", "-e", HOSTILE).stdout


def test_long_formulas_break_within_the_page(tmp_path):
    text = """
        ExcessKurtosis(Mixture([(p, LogNormal(mu=m, sigma=s)), (1 - p, Gamma(shape=a, rate=b))]))
        Var(Min(Max(LogNormal(mu=m, sigma=s) - d, 0), u))
        StopLoss(Poisson(m), 40)
        P(Binomial(300, 1/7) <= 40)
        E(Empirical([VALUES]))
    """.replace("VALUES", ", ".join(map(str, range(1000, 1100))))
    result = run("derive", "-e", text, "-f", "latex", "--digits", "200", "--detail")
    assert result.returncode == 0
    compile_latex(result.stdout, tmp_path)
