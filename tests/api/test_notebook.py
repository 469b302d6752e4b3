"""The %%prem cell and `init_printing`, in one real kernel."""

import nbformat
from nbclient import NotebookClient

CELLS = {
    "load": "%load_ext symprem\nmean = 5",
    "derive": "%%prem --set m=$mean\nm = 2\nX = Exponential(mean=m)\nVar(X)\nPlot(X)",
    "values": "%%prem --values --digits 3\nVaR(Exponential(mean=1), level=0.5)\ncheck 1 + 1 = 3\nE(Poisson(7))",
    "bad": "%%prem\nE(Poisson(1)",
    "printing": "import sympy, symprem\nsympy.init_printing(use_latex='mathjax')\nsymprem.Var(symprem.Risk(name='X'))",
}


def test_a_notebook_typesets_worksheets():
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(notebook, timeout=300, allow_errors=True).execute()
    outputs = dict(zip(CELLS, (cell.outputs for cell in notebook.cells), strict=True))

    def shown(cell, kind):
        return "".join(output.get("data", {}).get(kind, "") for output in outputs[cell])

    def complaints(cell):
        return "".join(output.get("text", "") + "".join(output.get("traceback", [])) for output in outputs[cell])

    assert r"50 - 5^{2} = 25 && \text{variance" in shown("derive", "text/markdown") and not complaints("derive")
    assert "<svg" in shown("derive", "image/svg+xml")
    assert "ln(2) ≈ 0.693 " in shown("values", "text/plain") and shown("values", "text/plain").endswith("= 7")
    assert complaints("values").startswith("error: line 2: the claim is wrong")
    assert complaints("bad").strip() == "UsageError: line 1, column 2: this '(' is never closed"
    assert shown("printing", "text/plain") == "Var[X]" and r"\mathrm{Var}" in shown("printing", "text/latex")
