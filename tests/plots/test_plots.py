import sys
from math import exp, isnan

import pytest
from support import compile_latex

import symprem as sp
from symprem.api.evaluation import last_statement
from symprem.api.worksheet import Worksheet
from symprem.render.pages import page
from symprem.render.writers import writer


def series(text, panel=0):
    return last_statement(text)[0]._chart.panels[panel].series


def written(text, form):
    return page(form, [writer(form).write(entry.blocks) for entry in Worksheet(text).entries()])


def test_a_curve_stops_where_the_quantity_is_infinite():
    (curve,) = series("Plot(MGF(Exponential(rate=1), t), (t, 0, 2))")
    assert all(y == pytest.approx(1 / (1 - t), rel=1e-4) for t, y in curve.points if t < 0.99)
    assert all(isnan(y) for t, y in curve.points if t >= 1)


def test_jumps_are_not_joined():
    (curve,) = series("Plot(floor(x), (x, 0.5, 3.5))")
    assert all(u == v or isnan(u + v) for (_, u), (_, v) in zip(curve.points, curve.points[1:], strict=False))


def test_atoms_are_atoms():
    density, atoms = series("Plot(Min(Max(Exponential(rate=1) - 1, 0), 2))")
    assert [entry for atom in atoms.points for entry in atom] == pytest.approx([0, 1 - exp(-1), 2, exp(-3)], rel=1e-4)
    assert all(y == pytest.approx(exp(-x - 1), rel=1e-4) for x, y in density.points if 0 < x < 2)


def test_an_aggregate_beside_its_approximation():
    exact, normal = series("S = Compound(Poisson(2), Bernoulli(1/2)); Plot([S, NormalApprox(S)], (0, 4))")[:2]
    assert exact.points[2] == pytest.approx((1, 2 / exp(1)), rel=1e-5)
    assert dict(normal.points)[1] == pytest.approx(0.5)


def test_ruin_lies_within_its_bounds():
    curves = series("Plot(CramerLundberg(claims=Gamma(shape=2, rate=1), intensity=1, loading=1/2))")
    psi, lundberg, upper, lower = (curve.points[-1][1] for curve in curves)
    assert lower <= psi <= upper <= lundberg


def test_the_mean_excess_of_data():
    assert series('Plot([1, 2, 2, 7], kind="mean_excess")')[0].points == [(1, pytest.approx(8 / 3)), (2, 5)]


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_files(tmp_path, suffix, start):
    sp.Plot([sp.Linex(1), sp.Quadratic()], title=r"50% $\x$").save(path := tmp_path / f"plot.{suffix}")
    assert path.read_bytes().startswith(start)


def test_figures_in_documents(tmp_path):
    text = r"""Plot(Poisson(2), title="<b> 50% \input{x} $")
        Plot(ParetoTail([1, 2, 3, 5, 8, 13, 40]))
        Plot(CountDiagnostics([0, 0, 0, 1, 1, 2]))
        Plot(QQ([1, 2, 7], "weibull"))
        Plot(Fit(Exponential(mean=t), [1, 2, 6]))
        Fit(Gamma(shape=a, rate=b), [1, 2, 6, Censored(7)])"""
    first = text.split("\n")[0]
    assert "(Figure: the law of" in written(first, "text")
    assert '<img alt="the law of Poisson(2)" src="data:image/svg+xml;base64,' in written(first, "html")
    assert r"\input" not in (document := written(text, "latex"))
    compile_latex(document, tmp_path)


def test_without_matplotlib(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(sp.SympremError, match=r"symprem\[plot\]"):
        sp.Plot(sp.Poisson(2)).save(tmp_path / "plot.png")
    with pytest.warns(sp.SympremWarning, match="Matplotlib"):
        assert "(Figure: " in written("Plot(Poisson(2))", "html")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Plot(x^2)", "give the range"),
        ("Plot(a*x, (x, 0, 1))", "give a a value"),
        ("Plot(x, (x, -1, 1))", "declare it real"),
        ("Plot(x, (x, 1, oo))", "finite"),
        ("Plot(Poisson(l))", "give l a value"),
        ('Plot(Poisson(1), kind="pie")', "density, cdf, survival"),
        ("Plot(MGF(LogNormal(mu=0, sigma=1), t), (t, 1, 2))", "no value in the range is finite"),
    ],
)
def test_errors_say_why(text, message):
    with pytest.raises(sp.SympremError, match=message):
        series(text)


HEAVY_TAIL = [round(1000 * ((j / 301) ** -1.5 - 1)) + 1 for j in range(1, 301)]


def ticks(axis):
    low, high = axis.get_view_interval()
    return [tick for tick in axis.get_majorticklocs() if low <= tick <= high]


@pytest.mark.parametrize(
    "subject", [f"Fit(Exponential(mean=m), {HEAVY_TAIL})", str(HEAVY_TAIL), "Lomax(shape=1, scale=9)"], ids="abc"
)
def test_positive_losses_get_no_negative_axis(subject):
    assert all(axes.get_xlim()[0] == 0 for axes in last_statement(f"Plot({subject})")[0].figure().axes)


def test_negative_values_stay_in_view():
    assert sp.Plot([-1, 50, 1000]).figure().axes[0].get_xlim()[0] < -1
    assert min(ticks(sp.Plot(sp.Normal(mean=1, sd=1)).figure().axes[0].xaxis)) < 0


def test_a_logarithmic_axis_has_logarithmic_bins():
    bars, curve = series(f'Plot(Fit(Exponential(mean=m), {HEAVY_TAIL}), log="x")')
    bins = [(a, b, height) for (a, height), (b, _) in zip(bars.points[::2], bars.points[1::2], strict=True)]
    assert [b / a for a, b, _ in bins] == pytest.approx([(max(HEAVY_TAIL) / min(HEAVY_TAIL)) ** (1 / 14)] * 14)
    assert sum((b - a) * height for a, b, height in bins) == pytest.approx(1)
    assert curve.points[0][0] > 0 and sum(x < 1000 for x, _ in curve.points) > 40


@pytest.mark.parametrize("subject", ["LogNormal(mu=0, sigma=2)", "Poisson(30)", "[0, 1, 20, 500]"])
def test_a_logarithmic_axis_starts_above_zero(subject):
    assert 0 < series(f'Plot({subject}, log="x")')[0].points[0][0] <= 1


@pytest.mark.parametrize("subject", ["Uniform(-2, -1)", "[-3, 0]", "Discrete({-1: 1})"])
def test_a_logarithmic_axis_needs_positive_values(subject):
    with pytest.raises(sp.InputError, match="above 0"):
        series(f'Plot({subject}, log="x")')


def test_the_legend_leaves_the_exponent_of_the_axis_free():
    figure = last_statement("Plot(Fit(Exponential(mean=m), [1e6, 2e6, 4e6, 9e6]))")[0].figure()
    figure.draw_without_rendering()
    legend, exponent = figure.axes[0].get_legend().get_window_extent(), figure.axes[0].yaxis.get_offset_text()
    assert exponent.get_text() and not legend.overlaps(exponent.get_window_extent()) and legend.y1 <= figure.bbox.y1


def test_empty_cells_do_not_enter_the_line_of_counts():
    near = {0: 500, 1: 100, 2: 40, 3: 20}
    counts = sp.CountDiagnostics(near | {25: 1, 90: 1})
    assert counts.ratios == sp.CountDiagnostics(near).ratios and counts.a * 20 == 13
    with pytest.raises(sp.UndefinedError, match="neighbouring"):
        sp.CountDiagnostics({0: 5, 2: 3, 4: 1}).a  # noqa: B018


@pytest.mark.parametrize(
    ("name", "label"),
    [("net_claim_size", r"$\mathit{net\_claim\_size}$"), ("škoda", r"$\mathit{škoda}$"), ("Δt", r"$\mathit{Δt}$")],
)
def test_names_on_an_axis(name, label):
    assert last_statement(f"Plot({name}^2, ({name}, 0, 1))")[0].figure().axes[0].get_xlabel() == label


def test_a_character_without_a_glyph_is_warned_of(tmp_path):
    with pytest.warns(sp.SympremWarning, match="in place of 保, which"):
        sp.Plot([1, 2], title="Убыток tiếng 保").save(tmp_path / "plot.svg")
