"""`scma doctor` on installations with a planted fault. Its checks run in child processes."""

import sys

import pytest

FAULTS = {
    "no-gnuradio": ("gnuradio", ModuleNotFoundError("No module named 'gnuradio'")),
    "numpy": ("numba", ImportError("numpy.core.multiarray failed to import")),
    "pybind11": ("gr_scma._blocks", ImportError('referenced unknown base type "gr::block"')),
    "compiler": ("gr_scma._native", ImportError("version `GLIBCXX_3.4.32' not found")),
    "qwt": (
        "gnuradio.qtgui",
        SystemExit("QWidget: Must construct a QApplication before a QWidget"),
    ),
    "no-grc": ("gnuradio.grc", ModuleNotFoundError("No module named 'gnuradio.grc'")),
}


@pytest.fixture
def plant(tmp_path, monkeypatch):
    def planted(fault=None, *, conda):
        monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
        if conda:
            (tmp_path / "conda-meta").mkdir()
        if fault:
            module, error = FAULTS[fault]
            (tmp_path / "sitecustomize.py").write_text(
                "import sys\nclass Broken:\n    def find_spec(name, *_):\n"
                f"        if name == {module!r}: raise {error!r}\n"
                "sys.meta_path.insert(0, Broken)\n"
            )
            monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    return planted


@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        ("no-gnuradio", "no python3 has gnuradio"),
        ("numpy", "pip uninstall numpy"),
        ("pybind11", "pybind11-dev"),
    ],
)
def test_names_the_cure(scma, plant, fault, cure):
    plant(fault, conda=False)
    said = scma("doctor", status=1).out
    assert cure in said
    assert "conda install" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        ("no-gnuradio", "gnuradio"),
        ("numpy", "--force-reinstall numpy"),
        ("pybind11", "pybind11,"),
        ("compiler", "cxx-compiler"),
        ("no-grc", "gnuradio"),
        ("qwt", "'qwt="),
    ],
)
def test_names_condas_cure_in_conda(scma, plant, fault, cure, tmp_path, monkeypatch):
    plant(fault, conda=True)
    (tmp_path / "gnuradio-companion").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    said = scma("doctor", status=1).out
    assert f"conda install -c conda-forge {cure}" in said
    assert "system's" not in said


def test_sees_that_the_conda_environment_is_not_active(scma, plant, tmp_path):
    plant(conda=True)
    assert f"conda activate {tmp_path}." in scma("doctor", status=1).out


def test_passes_a_sound_installation(scma):
    assert "FAULT" not in scma("doctor").out
