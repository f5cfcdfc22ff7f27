"""Types the page's commands as they stand. Only those for real radios get stand-ins."""

import re

import pytest

from support import manual
from support.rehearsal import Rehearsal

PAGE = (manual.ROOT / "docs/tutorials/radio.md").read_text()
FRAME = re.compile(r"frame at +\d+: SNR +(\S+) dB, offset +(\S+) Hz, (.*)")


@pytest.mark.slow
def test_the_pages_commands_carry_its_files(tmp_path):
    files, listen, send, frame, compare, weak, complaint, mended, real = manual.blocks(PAGE)
    (tmp_path / "docs").symlink_to(manual.ROOT / "docs")
    with Rehearsal(tmp_path) as rehearsal:
        rehearsal.run(files)
        receiver = rehearsal.start(["bash", "-ec", listen.code])
        rehearsal.await_sign(receiver, "listening")
        rehearsal.run(send)
        rehearsal.finish(receiver)
        snr_db, offset, users = FRAME.findall(rehearsal.report(receiver))[-1]
        shown_snr_db, shown_offset, shown_users = FRAME.match(frame.code).groups()
        assert float(snr_db) == pytest.approx(float(shown_snr_db), abs=1.5)
        assert float(offset) == pytest.approx(float(shown_offset), abs=20)
        assert users == shown_users
        greeting = (tmp_path / "hello.txt").read_text()
        assert rehearsal.run(compare) == greeting
        assert (tmp_path / "link.png").stat().st_size

        with pytest.raises(AssertionError, match=re.escape(complaint.code.strip())):
            rehearsal.run(weak)
        assert not (tmp_path / "far/user0.bin").exists()
        assert rehearsal.run(mended).endswith(greeting)

        rehearsal.run(real)
    assert (tmp_path / "real/user1.bin").read_bytes() == (tmp_path / "picture.png").read_bytes()
