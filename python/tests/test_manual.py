"""The notebook and the manual's Python run as they are printed."""

import re
import shutil
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import cacm

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (DOCS / page).read_text("utf-8"), re.S | re.M)


def test_the_notebook_goes_from_a_spreadsheet_to_a_figure(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")
    notebook = nbformat.read("notebook.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, startup_timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert "Frame works" in Path("results/notebook/firms.svg").read_text("utf-8")


def test_the_packages_page(monkeypatch, tmp_path):
    shutil.copytree(".", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("python.md", "python")), names)
    assert names["page"].is_file()


def test_the_first_mediator_of_the_manual():
    Path("flip.py").write_text(blocks("own-mediator.md", "python")[0])
    study = blocks("own-mediator.md", "toml")[0].replace('"m"', '"bicycle"')
    Path("flip.toml").write_text(study + "budget = 500\n")
    rows = cacm.read_results(cacm.run_study("flip.toml", progress=False))
    assert rows.cost[0] < sum(rows.agent_lot_for_lot[0])


def test_that_mediator_says_in_a_notebook_how_it_is_started(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")
    cells = [nbformat.v4.new_code_cell(code) for code in [blocks("own-mediator.md", "python")[0], "print(7)"]]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, timeout=600, startup_timeout=300, allow_errors=True).execute()
    assert notebook.cells[0].outputs[0].evalue.startswith("the harness starts this program")
    assert notebook.cells[1].outputs[0].text == "7\n"
