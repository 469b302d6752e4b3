"""The child process's side of `symprem fit` and `symprem plot`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sympy import Basic, Expr

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.exact import expression
from symprem.api.evaluation import interpreter_for, last_statement
from symprem.api.tables.observations import Layout, observations
from symprem.cli.supervisor import Message, status_of
from symprem.core.rules import Table, Words
from symprem.data.reading import read_data
from symprem.errors import InputError, SympremError
from symprem.files.decoding import decode
from symprem.files.tables import Dialect
from symprem.fitting.fit import Fit
from symprem.fitting.notation import rounded
from symprem.fitting.report import of_fit
from symprem.language.syntax import Statement, parse
from symprem.pages.page import reported
from symprem.processes.steps import begin, send_draft
from symprem.render.blocks import prose
from symprem.render.printers import to_text
from symprem.render.writers import writer


def _option(text: str, name: str) -> Expr:
    try:
        return expression(last_statement(text)[0], "it")
    except SympremError as error:
        raise InputError(f"{name} {text}: {error}") from None


def _numbers(results: Any, digits: int) -> Any:
    if isinstance(results, dict):
        return {str(name): _numbers(value, digits) for name, value in results.items()}
    exact = None if is_costly(results) or len(text := to_text(results)) > 500 else text
    return {"exact": exact, "decimal": to_text(decimal(results, digits))}


def _part(
    fitted: Fit,
    law: str,
    results: dict[str, Any],
    test: dict[str, Any],
    form: str,
    digits: int,
    is_later: bool,
    steps: bool,
) -> Any:
    problem = fitted._problem
    if form != "json":
        blocks = reported(of_fit(problem, results, test, digits, steps))
        return "\n" * (form == "text" and is_later) + writer(form).write(blocks)
    record = {
        "kind": "fit",
        "status": "ok",
        "law": law,
        "method": problem.method,
        "observations": int(problem.data.size),
    }
    return record | _numbers(results | ({"chi_square_test": test} if "p_value" in test else {}), digits)


def fit(
    file: Path,
    dialect: tuple[Any, ...],
    layout: tuple[Any, ...],
    laws: list[str],
    method: str,
    levels: list[str] | None,
    form: str,
    digits: int,
    where: str | None = None,
) -> Iterator[Message]:
    risks = [_option(text, "--law") for text in laws]
    chosen = [_option(level, "--level") for level in levels] if levels else None
    data, points, columns, exposures = observations(file, Dialect(*dialect), Layout(*layout), where)
    if exposures is None:
        data, points = read_data(data, "Fit", points), None
    if len(columns) > 1 and form != "json":
        yield Message("part", writer(form).write([prose(f"The observations are in the columns {', '.join(columns)}.")]))
    ranking: list[tuple[Basic, ...]] = []
    for place, (text, law) in enumerate(zip(laws, risks, strict=True)):
        if stopped := begin((place,), text):
            yield Message("problem", f"{text}: {stopped}", status_of(stopped))
            continue
        try:
            fitted = Fit(law, data, method=method, levels=chosen, truncated=points, exposures=exposures)
            send_draft(_part(fitted, text, fitted._estimated(), {}, form, digits, place > 0, steps=False))
            missing = fitted.in_turns((place,), text, digits)
            results, test = fitted.results(), fitted._existing(fitted._test())
            yield Message("part", _part(fitted, text, results, test, form, digits, place > 0, steps=True))
            yield from (Message("problem", f"{text}: {error}", status_of(error)) for error in missing)
            ranking += [(law, *(rounded(results[key], digits) for key in ("aic", "bic")))] if "aic" in results else []
        except SympremError as error:
            yield Message("problem" if len(laws) > 1 else "fatal", f"{text}: {error}", status_of(error))
    if len(ranking) > 1 and form != "json":
        table = Table((Words("law"), Words("AIC"), Words("BIC")), tuple(sorted(ranking, key=lambda row: row[1])))
        yield Message("part", "\n" * (form == "text") + writer(form).write([Words("The laws, best first:"), table]))


def plot(
    source: str | bytes,
    data: list[Path],
    dialect: tuple[Any, ...],
    layout: tuple[Any, ...],
    where: str | None,
    form: str,
) -> Iterator[Message]:
    from symprem.plots.plot import Plot
    from symprem.render.figures.drawing import require_matplotlib

    require_matplotlib()
    text = source if isinstance(source, str) else decode(source, None if data else dialect[0])
    statements = [part for part in parse(text) if isinstance(part, Statement)]
    interpreter = interpreter_for(statements, data)
    # The worksheet may load its own columns instead, and may call them `data` too.
    first = next((part for part in statements if "data" in {*part.used, *part.assigned}), None)
    if data and first and "data" in first.used:
        if len(data) > 1:
            raise InputError('with several files, write Data("FILE", column="NAME") in place of data')
        interpreter.values["data"] = observations(data[0], Dialect(*dialect), Layout(*layout), where)[0]
    elif where is not None or any(layout):
        raise InputError(
            "--column, --count and --where choose the observations of `data`, which the worksheet never reads"
        )
    values = [interpreter.run(statement) for statement in statements]
    if not values or values[-1] is None:
        raise InputError("the worksheet does not end in anything to plot")
    yield Message("part", (values[-1] if isinstance(values[-1], Plot) else Plot(values[-1]))._image(form))
