"""What the reference is made from: docstrings, the commands' help and the blocks' documentation."""

import dataclasses
import re

import numpy as np
import pytest
from numpy.typing import ArrayLike

from gr_scma._util.checks import Array
from gr_scma.cli.main import COMMANDS
from manual import api, blocks, commands

SHAPE = r"\([^()]*,[^()]*\)"
ARRAY_TYPE = (
    r"\b(Array|ArrayLike|GainsLike|NDArray|ndarray|_SupportsArray)\b|tuple\[(int|float), \.\.\.\]"
)
# What the name of a physical quantity looks like, and the words that give its unit.
UNITS = {
    r"_db$|^ebn0$|^snr$": r"dB",
    r"seconds$|^delay_spread$": r"\b[Ss]econds\b",
    r"_hz$|^spacing$|^doppler$|freq|^(samp|sample|device)_rate$": r"Hz|a second",
    r"_ppm$": r"ppm|per million",
    r"radius$": r"metres",
    r"^rotations$": r"radians",
    r"^prefix$|^delay$": r"[Ss]amples",
    r"^n0$|noise_variance$|^estimation_error$": r"variance",
    r"^powers$": r"linear|dB",
}


def gaps(name, annotation, text):
    if re.search(ARRAY_TYPE, annotation) and not re.search(SHAPE, text):
        yield f"{name} has no shape"
    for quantity, unit in UNITS.items():
        if re.search(quantity, name) and not re.search(unit, text):
            yield f"{name} has no unit"


def faults(entry):
    short = entry.name.rpartition(".")[2]
    if not entry.doc:
        yield f"{short} has no docstring"
        return
    titled = dict(api.sections(entry.doc))
    if entry.kind != "class":
        result = entry.doc.partition("Args:")[0] + titled.get("Returns", "")
        yield from gaps(short, entry.annotation, result)
    if entry.is_block and not re.search(r"\b([Pp]orts|In:|Out:)", entry.doc):
        yield f"{short} doesn't describe its ports"
    described = {each.name.rpartition(".")[2]: each.doc for each in entry.members if each.doc}
    for names, words in api.items(titled.get("Args", "")):
        described |= {name.lstrip("*"): words for name in names}
        for name in names:
            if name.lstrip("*") not in entry.signature.parameters:
                yield f"{name} is described, but is no parameter"
    for name, parameter in (entry.signature.parameters if entry.signature else {}).items():
        if name in described:
            yield from gaps(name, api.type_name(parameter.annotation), described[name])
        elif f"`{name}`" in entry.doc:
            yield from gaps(name, api.type_name(parameter.annotation), entry.doc)
        else:
            yield f"{name} is not described"


def all_faults(entry):
    """A field that its class describes as an argument needs no docstring of its own."""
    found = list(faults(entry))
    arguments = api.items(dict(api.sections(entry.doc)).get("Args", ""))
    described = {name for names, _ in arguments for name in names}
    for member in entry.members:
        if member.doc or member.name.rpartition(".")[2] not in described:
            found += faults(member)
    return found


@pytest.mark.parametrize("name", api.entries())
def test_a_public_name_has_its_parameters_shapes_and_units_described(name):
    assert all_faults(api.entries()[name]) == []


def test_the_surface_has_what_comes_from_cxx_and_from_base_classes():
    members = {each.name: each for entry in api.entries().values() for each in entry.members}
    assert list(members["decoder.set_noise_variance"].signature.parameters) == ["noise_variance"]
    assert {"LdpcCode.receive", "design.Metrics.med", "turbo_encoder.leftover"} <= members.keys()
    assert "ber_sweep.work" not in members


@dataclasses.dataclass
class Careless:
    """Sends something.

    Args:
        samples: complex.
        gain_db: of the amplifier.
        volume: it was removed.
    """

    samples: ArrayLike
    gain_db: float
    seed: int

    def spectrum(self, spacing: float) -> Array:
        """The power at each `spacing`."""
        return np.zeros(1)

    def stop(self) -> None: ...


def test_a_careless_docstring_fails():
    assert all_faults(api.entry_of("Careless", Careless)) == [
        "volume is described, but is no parameter",
        "samples has no shape",
        "gain_db has no unit",
        "seed is not described",
        "seed has no docstring",
        "spectrum has no shape",
        "spacing has no unit",
        "stop has no docstring",
    ]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_options_have_help_and_units(name):
    top, found = commands.parser_of(name), []
    for parser in [top, *commands.subcommands(top)]:
        for option in commands.options(parser):
            if not option.help:
                found.append(f"{option.dest} has no help")
            elif option.nargs != 0:
                unit = {"DB": "dB", "HZ": "Hz"}.get(option.metavar, "")
                found += gaps(option.dest, "", f"{unit} {option.help}")
    assert found == []


@pytest.mark.parametrize("block", blocks.definitions_by_id().values(), ids=lambda each: each["id"])
def test_a_blocks_documentation_explains_each_parameter_and_its_unit(block):
    _, explained = blocks.split_documentation(block)
    if blocks.AS_THE_DECODER in block["documentation"]:
        decoder = blocks.definitions_by_id()["scma_decoder"]
        explained = blocks.split_documentation(decoder)[1] | explained
    found = []
    for parameter in blocks.own_parameters(block):
        if (label := blocks.bare_label(parameter)) in explained:
            found += gaps(parameter["id"], "", f"{label.lower()} {explained[label]}")
        else:
            found.append(f"{label} is not explained")
    assert found == []
