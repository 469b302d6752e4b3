"""Names and prose in any script reach every format as they were typed."""

import re
import shutil
import subprocess
import warnings
from xml.etree import ElementTree

import pytest
import sympy
from browser import CHROMIUM, NO_BROWSER, faults_in
from support import compile_latex, document

from symprem import SympremWarning, check, derive, evaluate
from symprem.api.worksheet import Worksheet
from symprem.render import tex_characters
from symprem.render.escaping import escape_latex
from symprem.render.pages import page
from symprem.render.printers import to_latex
from symprem.render.writers.mathml import mathml

NAMES = ["net_claim_size", "škoda", "Δt", "убыток", "ζημιά"]
PROSE = "Страхование їжак Ασφάλιστρο œ « » đ ș ą ‰ © ≤ α x̄"
EVERY_KIND = f"""## {PROSE}
net_claim_size = Uniform(0, škoda)
StopLoss(net_claim_size, Δt)
E(net_claim_size + убыток + ζημιά)
Y = Density(3*x^2, (x, 0, 1))
Var(Y)
check E(Y) = 3/4
refute E(Y) = 1/2
Plot(škoda^2, (škoda, 0, 1))
### Table: Claims
# The mean | of *Y*
check E(Y) = 3/4
refute E(Y^2) = 9/16
"""


@pytest.fixture(scope="module")
def entries():
    return list(Worksheet(EVERY_KIND).entries())


def shown(latex):
    return "".join(ElementTree.fromstring(mathml(latex)).itertext())


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    return subprocess.run(["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8").stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_name_prints_as_it_was_typed(name):
    derivation = derive(f"E(Poisson({name}))")
    assert f"= {name}" in str(derivation)
    assert shown(to_latex(derivation.value)) == name


def test_a_greek_letter_and_its_name_are_one_also_inside_a_word():
    assert str(evaluate("Deltat + Δt + λ_α - lambda_alpha")) == "2*Δt"
    assert evaluate("ΦInverse(1/2)") == 0
    assert {check("E(Poisson(Δt))", answer).verdict for answer in ("Δt", "Deltat")} == {"correct"}


def test_text_in_a_formula_stays_text_in_html():
    text = r"<b>&amp;{x}\alpha_$%#^~|[]"
    assert shown(to_latex(sympy.core.symbol.Str(text))) == text


def test_the_brackets_of_a_wrapped_table_are_brackets():
    assert shown(r"\bigl\{1\colon 2\Bigr\} \bigl\lfloor x \bigr\rfloor") == "{1:2}⌊x⌋"


def test_a_power_of_a_primed_name_has_one_superscript():
    assert to_latex(sympy.Symbol("theta_1'") ** 2) == r"{\theta'_{1}}^{2}"


def test_markdown_has_no_command_inside_text(entries):
    markdown = document(entries, "markdown")
    assert r"\textit{net}\_\textit{claim}\_\textit{size}" in markdown and r"\textit{škoda}" in markdown
    assert not re.search(r"\\text(it)?\{[^}]*\\", markdown)
    assert r"| The mean \| of \*Y\* | $\mathrm{E}[Y]$ | $\frac{3}{4}$ | ✓ |" in markdown


@pytest.mark.skipif(not CHROMIUM, reason=NO_BROWSER)
def test_a_browser_sets_every_kind_of_content_and_would_find_faults(entries, tmp_path):
    faulty = page("html", [r"<h1 style='width: 2000px'>wide</h1><p><math><mi>\{</mi></math></p>"])
    faults = faults_in({"good": document(entries, "html"), "bad": faulty}, tmp_path)
    assert {fault.split(" than")[0] for fault in faults} == {r"bad: markup shows: \{", "bad: wider"}


def test_pdflatex_sets_the_scripts_of_europe(entries, tmp_path):
    with warnings.catch_warnings(action="error", category=SympremWarning):
        latex = document(entries, "latex")
    text = text_of(compile_latex(latex, tmp_path))
    assert "U+" not in text and all(sign in text for sign in "œ«»đ‰©")


def test_fragments_need_no_other_packages(tmp_path):
    signs = " ".join([*tex_characters._COMMANDS, *tex_characters._CYRILLIC, PROSE])
    fragment = page("latex", [escape_latex(signs)], fragment=True)
    opening = r"\documentclass{article}\usepackage{amsmath,amssymb,lmodern}\begin{document}\raggedright "
    compile_latex(opening + fragment + "\n\n" + fragment + r"\end{document}", tmp_path)
    assert "Missing character" not in (tmp_path / "page.log").read_text(errors="replace")


def test_what_pdflatex_loses_is_warned_of(tmp_path):
    with pytest.warns(SympremWarning, match=r"保 \(U\+4FDD\).*lualatex"):
        latex = document(Worksheet("# ж 保\n1").entries(), "latex")
    assert "[U+4FDD]" in text_of(compile_latex(latex, tmp_path))


@pytest.mark.parametrize(("engine", "needed"), [("lualatex", "luaotfload.sty"), ("xelatex", "fontspec.sty")])
def test_the_unicode_engines_set_the_rest(engine, needed, tmp_path):
    if not shutil.which(engine) or subprocess.run(["kpsewhich", needed], capture_output=True).returncode:
        pytest.skip(f"{engine} is not installed")
    latex = page("latex", [escape_latex(f"Tiếng Việt {PROSE} \ufffd")])
    assert "Tiếng Việt" in text_of(compile_latex(latex, tmp_path, engine))
    log = (tmp_path / "page.log").read_text(errors="replace")
    assert "Missing character" not in log and "no font has" not in log


def test_an_ordinary_document_is_ascii():
    assert document(Worksheet("# Bühlmann’s α\nE(Poisson(λ))").entries(), "latex").isascii()
