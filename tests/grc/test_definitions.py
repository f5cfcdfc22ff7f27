import pytest
import yaml
from mako.template import Template

import gr_scma
from gr_scma.cli.grc import shared_folder
from gr_scma.codebook.builtin import NAMES
from support.companion import Canvas

DEFINITIONS = {
    block["id"]: block
    for block in (yaml.safe_load(p.read_text()) for p in (shared_folder() / "grc").glob("*.yml"))
}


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


def test_the_channel_that_adds_noise_to_stokes_vectors_brings_its_mapping():
    definition = DEFINITIONS["scma_channel"]
    values = {each["id"]: each["default"] for each in definition["parameters"]}
    values |= {"model": "stokes-awgn", "codebook": "'lei-3d'"}
    block = eval(Template(definition["templates"]["make"]).render(**values))
    assert block.conditions().channel.arguments["stokes_mapping"] == "direct"


def test_the_decoders_optional_ports_are_numbered_without_gaps(tmp_path):
    canvas = Canvas("awgn").set("decoder", noise_variance=0.1, priors=True)
    canvas.add("priors", "blocks_null_source", type="float", vlen=12)
    script = canvas.wire("priors.out", "decoder.priors").compile(tmp_path)
    assert "(self.priors, 0), (self.decoder, 1)" in script.read_text()


def test_the_ldpc_variable_takes_an_alist_file(tmp_path):
    (path := tmp_path / "it's.alist").write_text("3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n")
    script = Canvas("ldpc").set("code", graph="file", path=path).compile(tmp_path).read_text()
    call = script.partition("self.code = code = ")[2].partition("early_stopping")[0] + ")"
    code = eval(call, {"gr_scma": gr_scma, "codebook": "huawei"})
    assert code.graph.matrix().toarray().tolist() == [[1, 1, 1]]
