"""Write the two files that follow from the public names: the reference page, and the stub that editors read."""

import ast
import inspect
from pathlib import Path

import symprem
from symprem.algebra.calls import Documented
from symprem.api.reference import SETUP, entry
from symprem.core.parameters import Parameter
from symprem.vocabulary import PYTHON_NAMES, TOPICS

ROOT = Path(__file__).resolve().parent.parent
_MARK = "Written by tools/generate.py; change the docstrings and declarations that it reads."


def reference_page() -> str:
    parts = [f"<!-- {_MARK} -->", "# Reference"]
    parts += ["`symprem help NAME` prints an entry, and so does `help(NAME)` in Python. The examples start from this:"]
    parts += [f"```python\n{SETUP}\n```"]
    for title, names in TOPICS.items():
        parts.append(f"## {title}")
        for name in names:
            call, text, example = entry(name)
            parts += [f"### {name}", f"`{call}`", text, f"```python\n{example}\n```"]
    return "\n\n".join(parts) + "\n"


def _taken_by(parameter: Parameter) -> str:
    """The type that the parameter's reader takes, as its source spells it."""
    match ast.parse(inspect.getsource(parameter.read)).body[0]:
        case ast.FunctionDef(args=ast.arguments(args=[ast.arg(annotation=ast.expr() as kind), *_])):
            return ast.unparse(kind).replace("object", "Value")
    raise TypeError(f"the reader of {parameter.name} has no annotation")


def _declaration(kind: Documented, arguments: list[inspect.Parameter]) -> str:
    """A class that binds its arguments at run time shows them to static tools through a subclass."""
    declared: tuple[Parameter, ...] = getattr(kind, "declared", ())
    types = {keyword: _taken_by(parameter) for parameter in declared for keyword in parameter.keywords}
    types = {"name": "str", "generator": "Lambda"} | types
    lines: list[str] = []
    before = None
    for argument in arguments:
        lines += ["*"] * (argument.kind == argument.KEYWORD_ONLY != before)
        before, optional = argument.kind, " | None" * (argument.default is None)
        default = "" if argument.default is argument.empty else f" = {argument.default}"
        lines.append(f"{argument.name}: {types.get(argument.name, 'Value')}{optional}{default}")
    lines += ["/"] * (before == inspect.Parameter.POSITIONAL_ONLY)
    summary = (
        inspect.cleandoc(kind.__doc__ or "").partition("\n\n>>>")[0].replace("\n", "\n    ").replace("    \n", "\n")
    )
    return (
        f"class {kind.__name__}({kind.__module__}.{kind.__name__}):\n"
        f'    """{summary}"""\n'
        f"    def __new__({', '.join(['cls', *lines])}) -> Self: ...\n"
    )


def stub() -> str:
    imports, classes = set(), []
    for name, module in sorted(PYTHON_NAMES.items()):
        subject = getattr(symprem, name)
        if isinstance(subject, Documented) and (arguments := subject.declared_arguments()) is not None:
            imports.add(f"import {module}")
            classes.append(_declaration(subject, arguments))
        else:
            imports.add(f"from {module} import {name} as {name}")
    header = [f"# {_MARK}", "# ruff: noqa: E501, I001", "# fmt: off"]
    header += ["from collections.abc import Iterable, Mapping", "from typing import Self", "from sympy import Basic"]
    header += ["from symprem.algebra.exact import Entries, Event, Numbers, Value"]
    return "\n".join(
        [
            *header,
            *sorted(imports),
            "",
            f"__all__ = {symprem.__all__}".replace("'", '"'),
            "__version__: str",
            "",
            *classes,
        ]
    )


FILES = {ROOT / "docs/reference.md": reference_page, ROOT / "symprem/__init__.pyi": stub}

if __name__ == "__main__":
    for path, content in FILES.items():
        path.write_text(content(), encoding="utf-8")
