import base64
import io
import json
import os
import runpy
import shutil
import socket
import subprocess
import sys
import time
from http.client import HTTPConnection
from pathlib import Path

import pytest
from matplotlib.image import imread

import gr_scma

ROOT = Path(__file__).parents[2]
NOTEBOOK = ROOT / "examples/paper.ipynb"

# What the page says of its results. It runs as one more cell.
CLAIMS = """
ours, huawei, balanced = (curve.ber[-1] for curve in uncoded)
assert ours > huawei > balanced
assert design.med(mine).value > round(design.med("huawei").value, 2) == 0.56

by_mpa, by_canceller = coded.gains(fer=0.1).values()
assert by_mpa.low < 1 < by_mpa.high and 0 < by_canceller.db < by_mpa.db
assert 0.4 < (by_mpa.high - by_mpa.low) / 2 < 0.7

fer = {(str(c.link.detector), c.link.outer_iterations): c.fer[0] for c in turns}
assert fer["Canceller", 1] > 0.5 and fer["Canceller", 4] < 1.6 * fer["mpa", 4]

alone, shared = (
    gr_scma.simulate(mine, 4, **link, detector=Canceller, workers=workers) for workers in (1, 3)
)
assert alone.points[0].counts == shared.points[0].counts
"""


@pytest.fixture(autouse=True)
def _own_jupyter_folders(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        (tmp_path / name).mkdir()
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)


@pytest.mark.slow
def test_the_notebook_is_its_page_without_outputs():
    import nbformat

    page = runpy.run_path(ROOT / "tools/tutorial_notebook.py")["from_page"]()
    assert nbformat.read(NOTEBOOK, 4).cells == page.cells, "run tools/tutorial_notebook.py"


@pytest.mark.slow
def test_a_kernel_runs_it_and_shows_every_figure(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS))
    NotebookClient(notebook, timeout=250).execute(cwd=tmp_path)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output.data for output in outputs if "data" in output]
    figures = [base64.b64decode(data["image/png"]) for data in shown if "image/png" in data]
    assert len(figures) == (ROOT / "docs/tutorials/notebook.md").read_text().count("![") == 4
    for figure in figures:
        colours = imread(io.BytesIO(figure))[..., :3]
        assert (colours.std(axis=2) > 0.1).sum() > 1000  # empty axes are all grey
    codebook, rates = (data["text/html"] for data in shown if "text/html" in data)
    assert "<table" in codebook
    assert "mine, Canceller" in rates

    assert (tmp_path / "coded.pdf").read_bytes().startswith(b"%PDF")
    assert "OFDMA" in (tmp_path / "coded.csv").read_text()
    assert gr_scma.load_codebook(tmp_path / "mine.json").users == 6


@pytest.fixture
def launcher(tmp_path):
    """In a checkout of its own."""
    for name in ("tools/notebook.py", "examples/paper.ipynb"):
        (tmp_path / name).parent.mkdir()
        shutil.copyfile(ROOT / name, tmp_path / name)
    return tmp_path / "tools/notebook.py"


def ask(server, path):
    """Waits until the server answers."""
    deadline = time.monotonic() + 200
    while server.poll() is None and time.monotonic() < deadline:
        try:
            record = Path(os.environ["JUPYTER_RUNTIME_DIR"], f"jpserver-{server.pid}.json")
            about = json.loads(record.read_text())
            connection = HTTPConnection("127.0.0.1", about["port"], timeout=100)
            connection.request("GET", path, headers={"Authorization": f"token {about['token']}"})
            return about, connection.getresponse()
        except (FileNotFoundError, json.JSONDecodeError, ConnectionRefusedError):
            time.sleep(0.1)
    pytest.fail("JupyterLab didn't start")


@pytest.mark.slow
def test_the_command_serves_a_copy_with_this_python(launcher, tmp_path, monkeypatch):
    import jupyterlab  # noqa: F401 (without it, this skips the test)

    rival = tmp_path / "elsewhere/kernels/python3/kernel.json"
    rival.parent.mkdir(parents=True)
    rival.write_text('{"argv": ["another-python"], "display_name": "Other", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "elsewhere"))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, launcher, "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=launcher.parent, stdin=subprocess.DEVNULL) as server:
        try:
            about, kernels = ask(server, "/api/kernelspecs")
            assert json.load(kernels)["kernelspecs"]["python3"]["spec"]["argv"][0] == sys.executable
            assert ask(server, "/")[1].getheader("Location").startswith("/lab/tree/paper.ipynb")
        finally:
            server.terminate()
    assert (about["hostname"], about["port"]) == ("127.0.0.1", port)
    assert Path(about["root_dir"], "paper.ipynb").read_bytes() == NOTEBOOK.read_bytes()
    assert Path(about["root_dir"]) == tmp_path / "notebooks"


def test_a_students_edits_survive_the_next_start(launcher):
    own_copy = runpy.run_path(launcher)["own_copy"]
    own_copy().write_text("edited")
    assert own_copy().read_text() == "edited"


@pytest.mark.parametrize(
    ("words", "message"), [(["lost.ipynb"], "no file lost.ipynb"), (["--port=70000"], "65535")]
)
def test_a_mistake_is_named(launcher, words, message):
    done = subprocess.run([sys.executable, launcher, *words], capture_output=True, text=True)
    assert done.returncode == 2
    assert message in done.stderr
