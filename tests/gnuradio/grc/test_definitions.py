import pytest
import yaml
from mako.template import Template

import gr_scma
from gr_scma.cli.grc import examples, shared_folder
from gr_scma.codebook.builtin import NAMES
from support.companion import Canvas, platform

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


@pytest.mark.parametrize("profile", ["file", "rows"])
def test_the_channel_takes_a_profile_of_ones_own(tmp_path, profile):
    (path := tmp_path / "it's.csv").write_text("delay_ns,power_dB\n0,0\n700,-3\n")
    own = {"file": path, "rows": "[(0, 0), (7e-7, -3)]"}[profile]
    canvas = Canvas("awgn").set("decoder", gains="per-resource")
    canvas.set("channel", model="tdl-downlink", profile=profile, **{f"profile_{profile}": own})
    script = canvas.wire("channel.gains", "decoder.gains").compile(tmp_path).read_text()
    given = eval(script.partition("profile=")[2].partition(",\n")[0])
    table = gr_scma.Channel("huawei", "tdl-downlink", profile=given).arguments["profile"].table
    assert (table.delays, table.powers_db) == ((0, 700), (0, -3))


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


def options(block, parameter):
    """Some of GNU Radio's own blocks list numbers in place of text, which no value can match."""
    return list(parameter.options if block.key in DEFINITIONS else map(str, parameter.options))


def unlisted(blocks):
    """GNU Radio 3.10.12's Qt editor looks each value up in its options, and fails on these."""
    return [
        (block.name, key, parameter.value)
        for block in blocks
        for key, parameter in block.params.items()
        if parameter.options and parameter.value not in options(block, parameter)
    ]


@pytest.mark.parametrize("name", examples())
def test_an_examples_values_are_among_their_options(name):
    assert unlisted(Canvas(name).flowgraph.blocks) == []


def test_each_default_is_among_its_options():
    flowgraph = platform().make_flow_graph()
    assert unlisted(map(flowgraph.new_block, DEFINITIONS)) == []


@pytest.mark.parametrize("state", ["enabled", "disabled"])
def test_a_variable_in_any_field_with_options_joins_them_until_it_leaves(state):
    canvas = Canvas("ldpc")
    fields = [
        (kind, each["id"], each["default"], each["options"])
        for kind, definition in DEFINITIONS.items()
        for each in definition["parameters"]
        if "options" in each and each["dtype"] != "enum"
    ]
    assert len(fields) >= 5
    for kind, key, default, declared in fields:
        canvas.add("it", kind, **{key: "control"})["it"].state = state
        canvas.errors()
        assert unlisted([canvas["it"]]) == []
        canvas.set("it", **{key: default}).errors()
        assert list(canvas["it"].params[key].options) == declared
        canvas.remove("it")


def test_the_ldpc_variable_punctures_a_matrix(tmp_path):
    (path := tmp_path / "h.txt").write_text("1 1 1 0 0\n0 1 1 1 0\n1 0 1 0 1\n")
    canvas = Canvas("ldpc").set("code", graph="file", path=path, punctured="range(1)")
    script = canvas.compile(tmp_path).read_text()
    call = script.partition("self.code = code = ")[2].partition("early_stopping")[0] + ")"
    code = eval(call, {"gr_scma": gr_scma, "codebook": "huawei"})
    assert code.graph.sent.tolist() == [1, 2, 3, 4]
