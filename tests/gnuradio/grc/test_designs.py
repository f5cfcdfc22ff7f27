import inspect
import sys
from contextlib import contextmanager

import pytest

import gr_scma
from gr_scma.design.methods.table import METHODS
from gr_scma.gnuradio.grc import designs
from gr_scma.gnuradio.grc.values import design_options
from support.companion import Canvas, run


def own_line(script):
    (line,) = (x for x in script.read_text().splitlines() if "self.codebook = codebook = " in x)
    return line.partition("codebook = codebook = ")[2]


@pytest.fixture
def no_searches(monkeypatch):
    monkeypatch.setattr(designs, "showing", lambda title: pytest.fail(title))


@pytest.mark.usefixtures("no_searches")
def test_every_method_has_its_options_and_sizes_the_ports_without_a_search():
    canvas = Canvas("awgn").set("codebook", source="design", graph="5x10", size=8)
    parameters = canvas["codebook"].params
    assert list(parameters["method"].options) == list(METHODS)
    for name, method in METHODS.items():
        canvas.set("codebook", method=name)
        own = inspect.signature(method).parameters
        offered = {k: v.get_evaluated() for k, v in design_options(name, parameters).items()}
        assert offered == {
            k: own[k].default for k in own.keys() - {"graph", "size", "seed", "progress"}
        }
        assert canvas["decoder"].sources[0].vlen == 30
        assert canvas["encoder"].sources[0].vlen == (150 if name == "stokes" else 50)


@pytest.mark.usefixtures("no_searches")
def test_an_option_may_set_the_shape():
    canvas = Canvas("awgn").set("codebook", source="design", method="optimize")
    assert canvas.set("codebook", optimize__start="'li-5x10'")["bits"].sources[0].vlen == 20
    canvas.set("codebook", method="power-imbalanced", power_imbalanced__signature="'1 2 0; 0 1 2'")
    assert canvas["bits"].sources[0].vlen == 6


def test_a_search_gets_its_options_shows_progress_and_is_cached(tmp_path, monkeypatch, capfd):
    canvas = Canvas("awgn").add("tries", "variable", value=1)
    canvas.set("codebook", source="design", method="power-imbalanced", seed=3)
    canvas.set("codebook", power_imbalanced__generations=2, power_imbalanced__restarts="tries")
    call = own_line(canvas.compile(tmp_path))
    monkeypatch.setattr("gr_scma.gnuradio.grc.progress.LINE_SECONDS", 0)
    book = eval(call, {"gr_scma": gr_scma, "tries": 1})
    assert book == gr_scma.design.power_imbalanced(generations=2, restarts=1, seed=3)
    assert "50% MED" in capfd.readouterr().err

    monkeypatch.setattr(designs, "showing", lambda title: pytest.fail(title))
    assert eval(call, {"gr_scma": gr_scma, "tries": 1}) == book
    assert canvas.set("codebook").flowgraph.namespace["codebook"] == book
    assert canvas.set("codebook", seed=4).flowgraph.namespace["codebook"] != book


def test_neither_a_cut_search_nor_a_damaged_file_is_taken_from_the_cache(tmp_path, monkeypatch):
    @contextmanager
    def cancelled(title):
        def progress(fraction, detail):
            raise KeyboardInterrupt

        yield progress

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    arguments, options = ("power-imbalanced", "4x6", 4), {"generations": 2, "restarts": 1}
    with monkeypatch.context() as patch:
        patch.setattr(designs, "showing", cancelled)
        assert gr_scma.grc.design(*arguments, **options).origin["interrupted"]
    whole = gr_scma.grc.design(*arguments, **options)
    assert "interrupted" not in whole.origin
    (cached,) = tmp_path.rglob("*.json")
    cached.write_text("{")
    assert gr_scma.grc.design(*arguments, **options) == whole


def test_the_progress_dialogs_button_keeps_the_best_so_far(tmp_path):
    program = """if True:
        from PyQt5 import Qt
        import gr_scma
        application = Qt.QApplication([])
        def press():
            (dialog,) = (w for w in application.topLevelWidgets() if w.isVisible())
            if dialog.value() > 0:
                dialog.findChild(Qt.QPushButton).click()
        timer = Qt.QTimer(timeout=press)
        timer.start(0)
        print(gr_scma.grc.design("power-imbalanced", "4x6", 4).origin["interrupted"])
    """
    assert run(tmp_path, "xvfb-run", "-a", sys.executable, "-c", program).stdout == "True\n"


@pytest.mark.parametrize("source", ["file", "design"])
def test_names_from_users_stay_text(tmp_path, source):
    path = tmp_path / "it's \"a\" \\n ${b} book'); exit(3) #.json"
    gr_scma.design.baseline("lds", "3x3").save(path)
    canvas = Canvas("awgn").set("codebook", source=source, path=path, method="lds")
    script = canvas.set("codebook", graph="1 1 0; 1 0 1; 0 1 1").compile(tmp_path)
    assert eval(own_line(script)) == gr_scma.load_codebook(path)
