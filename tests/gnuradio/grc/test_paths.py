"""A relative path starts at the flowgraph's folder, wherever the editor was started."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import gr_scma
from gr_scma.gnuradio.grc import canvas as grc_canvas
from gr_scma.gnuradio.grc import designs
from support.companion import Canvas, run

ALIST = "3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n"
BOOK = gr_scma.load_codebook("li-5x10")  # not of the shape that stands in after a mistake


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "project").mkdir()
    BOOK.save(folder / "book.mat")
    (folder / "h.alist").write_text(ALIST)
    return folder


def saved(example, project):
    return Canvas(example).save(project / "it.grc")


@pytest.mark.parametrize(
    "values",
    [
        {"source": "file", "path": "book.mat"},
        {"source": "ofdma", "rival": "'book.mat'"},
        {"source": "design", "method": "optimize", "optimize__start": "'book.mat'"},
    ],
)
def test_the_codebook_variable_finds_its_file(project, values):
    canvas = saved("awgn", project).set("codebook", **values)
    assert canvas.errors() == []
    assert canvas.flowgraph.namespace["codebook"].users == 10
    assert Path.cwd() == project.parent


@pytest.mark.parametrize("example", ["awgn", "ldpc", "coded"])
def test_a_path_does_for_a_codebook_in_every_block(project, example):
    canvas = saved(example, project).set("codebook", source="builtin", builtin="li-5x10")
    for block in canvas.flowgraph.blocks:
        if "codebook" in block.params and block.params["codebook"].value == "codebook":
            block.params["codebook"].set_value("'book.mat'")
    assert canvas.errors() == []
    assert canvas["encoder"].sources[0].vlen == 10 * 5


def test_the_ldpc_variable_finds_its_matrix(project):
    canvas = saved("ldpc", project).set("code", graph="file", path="h.alist")
    assert canvas.errors() == []
    assert canvas.flowgraph.namespace["code"].frame_bits == 2


@pytest.mark.parametrize(("block", "key"), [("li_sweep", "path"), ("li", "save")])
def test_a_file_to_write_is_checked_in_the_flowgraphs_folder(project, block, key):
    (project / "out").mkdir()
    canvas = saved("design_to_ber", project)
    assert canvas.set(block, **{key: "out/a.json"}).errors() == []
    ((place, text),) = canvas.set(block, **{key: "none/a.json"}).errors()
    assert (place, f"{project / 'none'} doesn't exist" in text) == (block, True)


def test_only_grcc_also_looks_in_the_current_folder(project, monkeypatch):
    canvas = saved("awgn", project).set("codebook", source="file", path="project/book.mat")
    assert canvas.errors() == []
    monkeypatch.setattr(grc_canvas, "is_in_editor", lambda: True)
    assert "neither a file" in dict(canvas.errors())["codebook"]


def test_the_qt_editor_keeps_the_file_name_in_its_scene(project):
    canvas = Canvas("awgn").set("codebook", source="file", path="book.mat")
    canvas.flowgraph.grc_file_path = ""
    canvas.flowgraph.gui = SimpleNamespace(filename="project/it.grc")
    assert canvas.errors() == []


def test_a_compiled_flowgraph_reads_and_writes_beside_itself(project):
    canvas = saved("design_to_ber", project).remove("plot", "graph", "window_size").headless()
    canvas.set("levels", value="[0]").set("li", source="file", path="book.mat")
    run(project, sys.executable, canvas.compile(project))
    assert BOOK in [
        curve.link.codebook for curve in gr_scma.load_results(project / "design_to_ber.json")
    ]


def test_the_cache_tells_apart_two_matrices_of_one_name(project):
    options = {"ldpc_graph": str(project / "h.alist")}
    first = designs._cache_file("optimize", "4x6", 4, options)
    (project / "h.alist").write_text("4 1\n1 4\n1 1 1 1\n4\n1\n1\n1\n1\n1 2 3 4\n")
    assert designs._cache_file("optimize", "4x6", 4, options) != first
