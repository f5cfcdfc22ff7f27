"""GRC's own model of a flowgraph, edited as its window would, and run under Xvfb."""

import inspect
import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

from gnuradio import gr
from gnuradio.grc.core.platform import Cache, Platform

from gr_scma.cli.grc import examples, shared_folder


@cache
def platform():
    options = {"version_parts": gr.version().split(".")[:3], "prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:  # not yet in 3.10.5
        options["install_prefix"] = gr.prefix()
    own = Platform(version=gr.version(), **options)
    own._docstring_extractor = mock.Mock()  # it would import all of GNU Radio, for tooltips
    with tempfile.TemporaryDirectory() as folder:
        own_cache = Cache(f"{folder}/cache.json", version=gr.version())
        with mock.patch("gnuradio.grc.core.platform.Cache", return_value=own_cache):
            own.build_library([*own.config.block_paths, str(shared_folder() / "grc")])
    return own


class Canvas:
    def __init__(self, example):
        self.flowgraph = platform().make_flow_graph(str(examples().get(example, example)))

    def __getitem__(self, name):
        return self.flowgraph.get_block(name)

    def set(self, name, /, **values):
        for key, value in values.items():
            self[name].params[key].set_value(value)
        self.flowgraph.rewrite()
        return self

    def add(self, name, kind, /, **values):
        self.flowgraph.new_block(kind).params["id"].set_value(name)
        return self.set(name, **values)

    def remove(self, *names):
        for name in names:
            self.flowgraph.remove_element(self[name])
        return self

    def wire(self, source, sink):
        """From `block.port` to `block.port`, in place of any wire that ends there."""
        ends = []
        for end, side in ((source, "sources"), (sink, "sinks")):
            name, label = end.split(".")
            ends.append(next(port for port in getattr(self[name], side) if port.name == label))
        self.flowgraph.disconnect(ends[1])
        self.flowgraph.connect(*ends)
        return self

    def errors(self):
        """As (block, message)."""
        self.flowgraph.rewrite()
        self.flowgraph.validate()
        return [
            (getattr(element if element.is_block else element.parent_block, "name", "wire"), text)
            for element, text in self.flowgraph.iter_error_messages()
        ]

    def save(self, path):
        platform().save_flow_graph(str(path), self.flowgraph)
        self.flowgraph.grc_file_path = str(path)
        return self

    def headless(self):
        options = self.flowgraph.options_block.params
        options["generate_options"].set_value("no_gui")
        options["run_options"].set_value("run")
        return self

    def compile(self, folder):
        assert self.errors() == []
        Path(folder).mkdir(exist_ok=True)
        generator = platform().Generator(self.flowgraph, str(folder))
        generator.write()
        return Path(generator.file_path)


def run(folder, *command):
    """It must end well, and without a traceback."""
    homes = dict.fromkeys(("XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(folder))
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=os.environ | homes,
        capture_output=True,
        text=True,
        timeout=250,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def drive(folder, jobs):
    """Runs jobs of run_example.py in one process, and returns their results by name."""
    driver = Path(__file__).with_name("run_example.py")
    plan = json.dumps(jobs, default=str)
    done = run(folder, "xvfb-run", "-a", sys.executable, driver, plan)
    return json.loads(done.stdout.splitlines()[-1])
