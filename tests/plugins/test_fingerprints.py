"""Counts of two versions of a user's part are never added, and those of one version are."""

import json
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from gr_scma import Channel, load_results, simulate
from gr_scma.plugins.fingerprint import fingerprint

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = Path(__file__).parents[1] / "results/samples"
HELPER = "def level():\n    return VALUE\n"


def part(level, head="", first="pass", body="pass", bases=""):
    return (
        f"{head}\nclass Mine{bases}:\n    {body}\n"
        f"    def apply(self, sent, n0, *, rng):\n        {first}\n        return {level}\n"
    )


# The first file holds the part. Somewhere in them, VALUE changes.
LAYOUTS = {
    "method": {"mine.py": part("VALUE")},
    "closure": {"mine.py": part("f()", "def make(a):\n    return lambda: a\nf = make(VALUE)")},
    "a standard module's name": {"code.py": part("VALUE")},
    "a helper with such a name": {
        "mine.py": part("level()", "from wave import level"),
        "wave.py": HELPER,
    },
    "named tuple": {
        "mine.py": part("VALUE", "import typing", body="a: int = 0", bases="(typing.NamedTuple)")
    },
    "module as an attribute": {
        "mine.py": part("self.a.level()", "import util", body="def __init__(s): s.a = util"),
        "util.py": HELPER,
    },
    "module as an argument": {
        "mine.py": part("read(config)", "import config\ndef read(own): return own.NOISE"),
        "config.py": "NOISE = VALUE",
    },
    "getattr": {"mine.py": part("getattr(util, 'lev' + 'el')()", "import util"), "util.py": HELPER},
    "late import, two deep": {
        "mine.py": part("util.f()", first="import util"),
        "util.py": "def f():\n    import deep\n    return deep.level()",
        "deep.py": HELPER,
    },
    "late relative import": {
        "pack/mine.py": part("level()", first="from .util import level"),
        "pack/__init__.py": "",
        "pack/util.py": HELPER,
    },
    "late relative import, without __init__": {
        "pack/mine.py": part("util.level()", first="from . import util"),
        "pack/util.py": HELPER,
    },
    "import_module": {
        "mine.py": part("importlib.import_module('util').level()", "import importlib"),
        "util.py": HELPER,
    },
    "a file read on import": {"mine.py": part("A", "A = open('a.txt').read()"), "a.txt": "VALUE"},
    "installed by pip": {"site-packages/mine.py": part("VALUE")},
}
# Each layout is loaded in a process of its own, forked so that gr_scma is imported only once.
PRINT_ALL = """
import json, os, sys
from gr_scma.plugins import loading, part
for folder, name in json.loads(sys.argv[1]):
    if os.fork() == 0:
        os.chdir(folder)
        print(part.pack(loading.imported(name)()).digest, flush=True)
        os._exit(0)
    os.wait()
"""


def python(*words, cwd):
    done = subprocess.run([sys.executable, "-B", *words], cwd=cwd, capture_output=True, text=True)
    assert not done.stderr
    return done.stdout.split()


def test_every_edit_shows_and_nothing_else_does(tmp_path):
    def digests(folder, value):
        parts = []
        for index, files in enumerate(LAYOUTS.values()):
            for name, text in files.items():
                (path := tmp_path / folder / str(index) / name).parent.mkdir(
                    parents=True, exist_ok=True
                )
                path.write_text(text.replace("VALUE", value))
            first = next(iter(files))
            source = "pack.mine" if first.startswith("pack/") else first
            parts.append((str(tmp_path / folder / str(index)), f"{source}:Mine"))
        printed = python("-c", PRINT_ALL, json.dumps(parts), cwd=tmp_path)
        return dict(zip(LAYOUTS, printed, strict=True))

    first, moved, edited = digests("a", "1"), digests("b", "1"), digests("c", "9")
    assert first == moved
    assert [name for name in LAYOUTS if first[name] == edited[name]] == []


@pytest.mark.slow
def test_a_script_may_change_but_for_what_its_part_uses(tmp_path):
    (tmp_path / "config.py").write_text("NOISE = 1\n")
    script = textwrap.dedent("""
        import time, config
        from gr_scma.plugins.fingerprint import fingerprint
        STARTED, SCALE, config.NOISE = time.time(), {scale}, {noise}
        {extra}
        class Mine:
            def apply(self):
                return SCALE * config.NOISE
        print(fingerprint(Mine()))
    """)

    def digest(scale=1, noise=1, extra=""):
        (tmp_path / "main.py").write_text(script.format(scale=scale, noise=noise, extra=extra))
        return python("main.py", cwd=tmp_path)

    assert digest() == digest(extra="points = [0, 2]\n") != digest(scale=2)
    assert digest() != digest(noise=2)


def test_a_library_in_a_folder_of_any_name_is_no_part_of_the_users(tmp_path):
    (tmp_path / "library-1.0.dist-info").mkdir()
    (tmp_path / "library-1.0.dist-info/RECORD").write_text("library.py,sha256=0,1\n")
    (tmp_path / "library.py").write_text("import time\nSTARTED = time.time()\n")
    (tmp_path / "mine.py").write_text(part("library.STARTED", "import library"))
    twice = json.dumps([(str(tmp_path), "mine:Mine")] * 2)
    first, second = python("-c", PRINT_ALL, twice, cwd=tmp_path)
    assert first == second


class Tensor:
    """As PyTorch's, its pickle names its storage by its address in memory."""

    dtype = "float32"

    def __init__(self, values):
        self._values = np.array(values, np.float32)

    def __dlpack__(self):
        return self._values.__dlpack__()

    def tolist(self):
        return self._values.tolist()

    def __reduce_ex__(self, protocol):
        return Tensor, (self._values,), {"storage": str(id(self._values))}


def test_a_tensor_counts_by_its_values():
    first, same, other = Tensor([1, 2]), Tensor([1, 2]), Tensor([1, 3])
    assert fingerprint([first]) == fingerprint([same]) != fingerprint([other])


def test_one_of_our_objects_counts_by_its_arguments():
    first, same, other = (Channel("huawei", "rayleigh-uplink", coherence=n) for n in (3, 3, 4))
    same.apply(np.zeros((3, 6, 4)), 1.0)
    assert fingerprint(first) == fingerprint(same) != fingerprint(other)


class WithModule:
    def __init__(self):
        self.xp = np

    def apply(self, sent, n0, *, rng):
        noise = rng.normal(0, self.xp.sqrt(n0 / 2), (len(sent), 4, 2))
        return sent.sum(1) + noise.view(complex)[..., 0], None


def test_a_part_may_hold_a_module():
    own, ours = (simulate("huawei", 4, each, errors=20_000) for each in (WithModule(), "awgn"))
    assert own.ber == pytest.approx(ours.ber, rel=0.05)


@pytest.fixture
def own_channel(tmp_path, monkeypatch):
    """A copy of the example, which a test may edit."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    return Path(shutil.copy(EXAMPLES / "own_channel.py", tmp_path / f"{tmp_path.name}.py"))


def test_the_user_may_overrule_a_refusal(scma, tmp_path, own_channel):
    out = tmp_path / "a.json"
    words = ("ber", "huawei", "--channel", f"{own_channel}:Shadowed", "--baseline", "ofdma")
    words += ("--max-blocks", 500, "-o", out)
    scma(*words, "--ebn0", 4)
    own_channel.write_text(own_channel.read_text() + "# A remark.\n")
    assert "give --trust-parts" in scma(*words, "--ebn0", 6, status=2).err
    scma(*words, "--ebn0", 6, "--trust-parts")
    scma(*words, "--ebn0", 8)
    assert [curve.ebn0_db.tolist() for curve in load_results(out)] == [[4, 6, 8]] * 2


@pytest.mark.parametrize("is_edited", [False, True])
def test_an_older_file_resumes_if_a_rerun_gives_its_counts(scma, tmp_path, own_channel, is_edited):
    out = Path(shutil.copy(SAMPLES / "version-2.json", tmp_path))
    if is_edited:
        own_channel.write_text(own_channel.read_text().replace("sqrt(n0)", "sqrt(1.05 * n0)"))
    stored = load_results(out)[0]
    words = ("ber", stored.name, "--channel", f"{own_channel}:Shadowed", "--ebn0", 1, "-o", out)
    if is_edited:
        assert "a short rerun doesn't show that Shadowed is" in scma(*words, status=2).err
        words += ("--trust-parts",)
    scma(*words)
    assert load_results(out)[0].ebn0_db.tolist() == sorted([1, *stored.ebn0_db])
