"""The notebooks run from top to bottom, on public names alone."""

import ast
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
PACKAGES = ("mgenv", "planners", "baselines", "mgcli")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def names_used(code):
    """Each `(module, name)` that the code takes from the project."""
    modules = {}
    for node in ast.walk(tree := ast.parse(code)):
        if isinstance(node, ast.Import):
            modules |= {alias.name: alias.name for alias in node.names if alias.name in PACKAGES}
        elif isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGES):
            for alias in node.names:
                try:
                    modules[alias.name] = import_module(f"{node.module}.{alias.name}").__name__
                except ModuleNotFoundError:
                    yield node.module, alias.name
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            yield modules[node.value.id], node.attr


@each_notebook
def test_a_notebook_is_stored_without_outputs_and_uses_public_names(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    assert not any(cell.outputs for cell in cells)
    used = set(names_used("\n".join(cell.source for cell in cells)))
    assert used
    assert not [pair for pair in used if pair[1] not in import_module(pair[0]).__all__]


@pytest.mark.slow
@each_notebook
def test_a_notebook_runs_and_draws(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in code_cells(notebook) for output in cell.outputs]
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) >= 3
