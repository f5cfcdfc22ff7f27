import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from mako.template import Template

import gr_scma
from gr_scma.cli.grc import examples, shared_folder
from gr_scma.codebook.builtin import NAMES

DEFINITIONS = {
    block["id"]: block
    for block in (yaml.safe_load(p.read_text()) for p in (shared_folder() / "grc").glob("*.yml"))
}


def run(folder, *command):
    # The tests share a home, where GRC caches its block library.
    environment = {**os.environ, "HOME": str(folder.parent)}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def compile_flowgraph(folder, name):
    run(folder, Path(sys.executable).with_name("scma"), "grc", "--compile", name)
    (script,) = folder.glob("*.py")
    return script


@pytest.mark.parametrize("name", ["awgn", "rayleigh", "polarized", "power_domain", "coded", "ldpc"])
def test_example_compiles_and_follows_its_slider(tmp_path, name):
    script = compile_flowgraph(tmp_path, name)
    driver = Path(__file__).parent / "support/run_example.py"
    printed = run(tmp_path, "xvfb-run", "-a", sys.executable, driver, script)
    at_start, noisier = json.loads(printed.splitlines()[-1])
    assert at_start < 0.02 < noisier


def test_the_modem_example_delivers_every_users_packets(tmp_path):
    script = compile_flowgraph(tmp_path, "modem_loopback")
    driver = Path(__file__).parent / "support/run_example.py"
    rates = json.loads(
        run(tmp_path, "xvfb-run", "-a", sys.executable, driver, script).splitlines()[-1]
    )
    assert len(rates) == 6
    assert min(rates) > 0


@pytest.mark.parametrize("name", [name for name in examples() if name.startswith(("soapy", "uhd"))])
def test_a_radio_example_compiles_and_does_not_transmit_untuned(tmp_path, name):
    script = compile_flowgraph(tmp_path, name).read_text()
    compile(script, name, "exec")
    assert ("Set freq and gain first" in script) == name.endswith("transmitter")


@pytest.mark.parametrize("source", ["file", "design"])
def test_names_from_users_stay_text(tmp_path, source):
    path = tmp_path / "it's \"a\" \\n ${b} book'); exit(3) #.json"
    gr_scma.design.baseline("lds", "3x3").save(path)
    flowgraph = yaml.safe_load(examples()["awgn"].read_text())
    choice = {"source": source, "path": str(path), "method": "lds", "graph": "1 1 0; 1 0 1; 0 1 1"}
    flowgraph["blocks"][0]["parameters"] = choice
    (tmp_path / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    lines = compile_flowgraph(tmp_path, "edited.grc").read_text().splitlines()
    (line,) = (line for line in lines if "self.codebook = codebook = " in line)
    assert eval(line.partition("codebook = codebook = ")[2]) == gr_scma.load_codebook(path)


def test_the_decoders_optional_ports_are_numbered_without_gaps(tmp_path):
    flowgraph = yaml.safe_load(examples()["awgn"].read_text())
    decoder = next(block for block in flowgraph["blocks"] if block["name"] == "decoder")
    decoder["parameters"].update(noise_variance="0.1", priors="True")
    priors = {"type": "float", "vlen": "12"}
    flowgraph["blocks"].append(
        {
            "name": "priors",
            "id": "blocks_null_source",
            "parameters": priors,
            "states": decoder["states"],
        }
    )
    flowgraph["connections"].remove(["channel", "1", "decoder", "1"])
    flowgraph["connections"].append(["priors", "0", "decoder", "1"])
    (tmp_path / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    assert (
        "(self.priors, 0), (self.decoder, 1)"
        in compile_flowgraph(tmp_path, "edited.grc").read_text()
    )


@pytest.mark.parametrize(
    ("kind", "parameters", "expected"),
    [
        ("rician", {"k_factor_db": "3"}, {"k_factor_db": 3}),
        ("nakagami", {"nakagami_m": "3", "flat": "True"}, {"nakagami_m": 3, "flat": True}),
        ("tdl", {"delay_spread": "1e-7"}, {"delay_spread": 1e-7, "profile": "tdl-c"}),
        ("tdl", {"profile": "eva", "delay_spread": "1e-7", "doppler": "70"}, {"doppler": 70}),
    ],
)
def test_the_channel_passes_on_its_models_parameters(kind, parameters, expected):
    definition = DEFINITIONS["scma_channel"]
    values = {each["id"]: each["default"] for each in definition["parameters"]}
    values |= {"model": f"{kind}-uplink", "codebook": "'huawei'", "coherence": "90", **parameters}
    code = Template(definition["templates"]["make"]).render(**values)
    assert isinstance(eval(code), gr_scma.channel)
    passed = eval(code.replace("gr_scma.channel", "(lambda *_, **options: options)"))
    assert passed.items() >= {"coherence": 90, **expected}.items()


def test_every_block_has_a_documented_definition():
    classes = [
        name
        for name, value in ((name, getattr(gr_scma, name)) for name in gr_scma.__all__)
        if isinstance(value, type) and name.islower()
    ]
    assert {f"scma_{name}" for name in classes} <= set(DEFINITIONS)
    for block in DEFINITIONS.values():
        assert block["category"] == "[SCMA]"
        assert block["documentation"]


def test_the_codebook_variable_offers_every_built_in():
    parameters = {p["id"]: p for p in DEFINITIONS["variable_scma_codebook"]["parameters"]}
    assert tuple(parameters["builtin"]["options"]) == NAMES


def test_a_detector_of_ones_own_runs_in_a_flowgraph(tmp_path):
    flowgraph = yaml.safe_load(examples()["awgn"].read_text())
    decoder = next(block for block in flowgraph["blocks"] if block["name"] == "decoder")
    decoder["parameters"]["detector"] = "mine.Gaussian(codebook)"
    source = {"source_code": (shared_folder() / "examples/own_detector.py").read_text()}
    flowgraph["blocks"].append(
        {"name": "mine", "id": "epy_module", "parameters": source, "states": decoder["states"]}
    )
    (tmp_path / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    run(tmp_path, Path(sys.executable).with_name("scma"), "grc", "--compile", "edited.grc")
    script = tmp_path / f"{flowgraph['options']['parameters']['id']}.py"
    driver = Path(__file__).parent / "support/run_example.py"
    command = ("env", f"PYTHONPATH={tmp_path}", "xvfb-run", "-a", sys.executable, driver, script)
    at_start, _ = json.loads(run(tmp_path, *command).splitlines()[-1])
    assert 0.05 < at_start < 0.4  # far worse than MPA, and far better than guessing


def test_the_ldpc_variable_takes_an_alist_file(tmp_path):
    (path := tmp_path / "it's.alist").write_text("3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n")
    flowgraph = yaml.safe_load(examples()["ldpc"].read_text())
    flowgraph["blocks"][1]["parameters"] = {"graph": "file", "path": str(path)}
    (tmp_path / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    script = compile_flowgraph(tmp_path, "edited.grc").read_text()
    call = script.partition("self.code = code = ")[2].partition("early_stopping")[0] + ")"
    code = eval(call, {"gr_scma": gr_scma, "codebook": "huawei"})
    assert code.graph.matrix().toarray().tolist() == [[1, 1, 1]]
