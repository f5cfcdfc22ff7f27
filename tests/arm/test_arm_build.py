"""What a Raspberry Pi 4 needs. qemu's Cortex-A72 has AES, so running there doesn't show it."""

import re
import subprocess

from support.arm import PROGRAM, instruction_sets


def test_neon_is_the_only_instruction_set():
    # Later versions of Highway call it NEON_WITHOUT_AES.
    assert [name.partition("_")[0] for name in instruction_sets()] == ["NEON"]


def test_the_library_has_no_instruction_of_the_crypto_extension():
    library = PROGRAM.with_name("lib") / "libscma-core.a"
    command = ["aarch64-linux-gnu-objdump", "--disassemble", "--no-show-raw-insn", library]
    listing = subprocess.check_output(command, text=True)
    used = set(re.findall(r"^ +[0-9a-f]+:\t(\w+)", listing, re.MULTILINE))
    assert "fmla" in used
    assert [name for name in used if re.match(r"aes|sha\d|pmull", name)] == []
