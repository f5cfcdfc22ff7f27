import pytest

from support.companion import Canvas

DESIGN = {"source": "design"}
LI = DESIGN | {"method": "power-imbalanced"}


@pytest.mark.parametrize(
    ("example", "block", "values", "message"),
    [
        ("awgn", "channel", {"model": "rayleigh-downlink"}, "Set the decoder's Gains to Per res"),
        ("awgn", "channel", {"model": "rayleigh-uplink"}, "connect it straight to the encoder"),
        ("awgn", "channel", {"ebn0_db": 200}, "from -100 to 100"),
        ("rayleigh", "channel", {"model": "fixed-uplink"}, "needs gains"),
        ("awgn", "codebook", DESIGN | {"size": 3}, "power of two"),
        ("awgn", "codebook", LI | {"size": 3}, "power of two"),
        ("awgn", "codebook", LI | {"graph": "4by6"}, "Cannot read the graph"),
        ("awgn", "codebook", DESIGN | {"method": "magic"}, "design method"),
        ("awgn", "codebook", DESIGN | {"save": "/no/such/folder/a.json"}, "doesn't exist"),
        ("awgn", "codebook", {"source": "builtin", "builtin": "hauwei"}, "did you mean huawei"),
        ("polarized", "codebook", {"source": "file", "path": "none.mat"}, "neither a file"),
        ("awgn", "decoder", {"codebook": "'hauwei'"}, "did you mean huawei"),
        ("awgn", "counter", {"codebook": "'hauwei'"}, "did you mean huawei"),
        ("awgn", "encoder", {"codebook": "codebok"}, "'codebok' is not defined"),
        ("awgn", "decoder", {"iterations": 0}, "at least 1"),
        ("coded", "code", {"frame_bits": 1000}, "LTE"),
        ("ldpc", "code", {"rate": 2}, "rate"),
        ("power_domain", "tiered", {"powers_db": "[0, 1, 2]"}, "owers_db must have shape"),
        ("modem_loopback", "frame_format", {"fft_size": 3}, "ft_size"),
        ("modem_loopback", "receiver", {"format": "codebook"}, "Frame Format's ID"),
        ("file_transfer", "split", {"lengths": "[1, 2]"}, "needs 6 values"),
        ("design_to_ber", "li_sweep", {"path": "curves.txt"}, "must end in .json"),
        ("design_to_ber", "li_sweep", {"errors": 0}, "at least 1"),
        ("design_to_ber", "li_sweep", {"path": "no/folder/curves.json"}, "doesn't exist"),
        ("coded_ofdma", "ofdma_code", {"rival": "codebook"}, "must follow an SCMA LDPC Code"),
        ("design_to_ber", "plot", {"sweeps": "li"}, "has the ID li"),
    ],
)
def test_a_mistake_is_one_error_on_its_block(example, block, values, message):
    canvas = Canvas(example)
    before = {key: canvas[block].params[key].value for key in values}
    ((place, text),) = canvas.set(block, **values).errors()
    assert message in text
    assert place == block
    assert canvas.set(block, **before).errors() == []


def test_following_the_advice_on_fading_puts_it_right():
    canvas = Canvas("awgn").set("channel", model="rayleigh-downlink")
    canvas.set("decoder", gains="per-resource").wire("channel.gains", "decoder.gains")
    assert canvas.errors() == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda canvas: canvas.set("li_decoder", noise_variance=0.1), "noise variance is fixed"),
        (lambda canvas: canvas.set("li_channel", rate=0.5), "Eb/N0 would be wrong"),
        (lambda canvas: canvas.wire("huawei_bits.bits", "li_sweep.sent"), "own source"),
    ],
)
def test_a_sweep_refuses_a_chain_that_it_would_measure_wrongly(edit, message):
    ((place, text),) = edit(Canvas("design_to_ber")).errors()
    assert (place, message in text) == ("li_sweep", True)


@pytest.mark.parametrize(("example", "name"), [("awgn", "huawei"), ("polarized", "lei-3d")])
def test_a_name_does_for_a_codebook(tmp_path, example, name):
    canvas = Canvas(example)
    for block in canvas.flowgraph.blocks:
        if "codebook" in block.params:
            block.params["codebook"].set_value(repr(name))
    assert f"gr_scma.encoder('{name}'" in canvas.compile(tmp_path).read_text()


def test_a_block_fresh_from_the_library_lacks_only_its_wires():
    coded = Canvas("coded").add("frame_format", "variable_scma_frame_format")
    # The steered blocks need an uplink, and the sample rate that a new flowgraph has.
    coded.set("frame_format", mode="uplink").add("samp_rate", "variable").set(
        "samp_rate", value=1e6
    )
    kinds, slotted = coded.flowgraph.parent_platform.blocks, Canvas("slot")
    for kind in (key for key in kinds if key.startswith("scma_")):
        canvas = slotted if "slot" in kind else coded
        canvas.add("fresh", kind).flowgraph.validate()  # after one rewrite, as in the editor
        messages = {text for _, text in canvas["fresh"].iter_error_messages()}
        assert messages <= {"Port is not connected."} or "curves" in kind, kind
        canvas.remove("fresh")
