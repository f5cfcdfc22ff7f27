"""The feedback loop with a stopping rule for each word."""

import numpy as np
import pytest

import gr_scma
from gr_scma import Channel, Detector, LdpcCode, TurboCode
from gr_scma.phy.codes.adapter import native_code
from gr_scma.phy.codes.crc import Crc
from gr_scma.phy.codes.feedback import native_receiver
from gr_scma.phy.observation import observed

BOOK, CRC = gr_scma.load_codebook("huawei"), Crc(24)
FRAMES, WORD_BITS, ROUNDS = 19, 128, 4


class OwnDetector:
    def __init__(self):
        self.blocks = []

    def llrs(self, y, n0, gains=None, priors=None):
        self.blocks.append(len(y))
        return Detector(BOOK).llrs(y, n0, gains, priors)


class OwnCode(TurboCode):
    def decode(self, llrs):
        self.blocks.append(len(llrs))
        return super().decode(llrs)


def own_code():
    code = OwnCode(BOOK, WORD_BITS)
    code.blocks = []
    return code


def link(code, ebn0_db, active=None):
    """The words, and the arguments of a detector. The frames' noise spans 6 dB."""
    book, rng = code.codebook, np.random.default_rng(1)
    words = CRC.attach(rng.integers(2, size=(FRAMES, book.users, WORD_BITS - CRC.bits)))
    sent = gr_scma.encode(book, code.encode(words))
    gains = Channel(book, "rayleigh-uplink").apply(sent, 1, rng=rng)[1]
    if active is not None:
        gains *= active.repeat(code.frame_blocks, 0)[..., None]
    n0 = book.noise_variance(ebn0_db, code.rate) * np.geomspace(0.5, 2, FRAMES)
    n0 = n0.repeat(code.frame_blocks)
    y = (gains * sent).sum(1)
    return words, (
        y + np.sqrt(n0 / 2)[:, None] * (rng.normal(size=(*y.shape, 2)) @ [1, 1j]),
        n0,
        gains,
    )


def checked(code, detector, given, active=None, rounds=ROUNDS):
    book = code.codebook
    receiver = native_receiver(book, detector, native_code(code, book), 1, rounds)
    return receiver.receive_checked(observed(book, 1, *given), CRC._native, active)


def frame_by_frame(code, detector, given, rounds=ROUNDS):
    """Each word's LLRs when it first passes, and that round, from the loop without word checks."""
    llrs = np.zeros((FRAMES, code.codebook.users, WORD_BITS), np.float32)
    passed_in = np.zeros(llrs.shape[:2], int)
    for frame, own in enumerate(zip(*(np.split(each, FRAMES) for each in given), strict=True)):
        history = []
        code.receive(detector, *own, outer_iterations=rounds, until=history.append)
        for number, (found,) in enumerate(history, 1):
            awaited = passed_in[frame] == 0
            llrs[frame, awaited] = found[awaited]
            passed_in[frame, awaited & CRC.passes(found < 0)] = number
    return llrs, passed_in


CODES = {
    "turbo": lambda: TurboCode(BOOK, WORD_BITS),
    "ldpc": lambda: LdpcCode(BOOK, WORD_BITS),
    "repeating min-sum": lambda: LdpcCode(BOOK, WORD_BITS, 0.15, algorithm="min-sum"),
    "own": own_code,
}
each_code = pytest.mark.parametrize("make_code", CODES.values(), ids=CODES)


@each_code
def test_a_word_keeps_the_llrs_with_which_it_first_passed(make_code):
    words, given = link(code := make_code(), 4)
    llrs, passed = checked(code, Detector(BOOK), given)
    expected, passed_in = frame_by_frame(code, Detector(BOOK), given)
    assert {0, 1, 2, 3} <= {*passed_in.ravel()}
    assert np.array_equal(llrs, expected)
    assert passed.dtype == bool
    assert np.array_equal(passed, passed_in > 0)
    assert np.array_equal(passed, ((llrs < 0) == words).all(2))


def test_tiers_are_checked_after_each_pass():
    book = gr_scma.power_domain(BOOK, powers_db=[0, -8])
    code = TurboCode(book, WORD_BITS)
    detector = Detector(book, tiers=2, cancellation="decoded", passes=3)
    _, given = link(code, 9)
    llrs, passed = checked(code, detector, given, rounds=2)
    expected, passed_in = frame_by_frame(code, detector, given, rounds=2)
    assert {0, 1, 2} <= {*passed_in.ravel()}
    assert 0 < passed.all(1).sum() < FRAMES
    assert np.array_equal(llrs, expected)
    assert np.array_equal(passed, passed_in > 0)


def test_a_users_parts_get_only_the_frames_that_are_not_whole():
    _, given = link(code := own_code(), 4)
    _, passed_in = frame_by_frame(code, Detector(BOOK), given)
    rounds = np.where(passed_in.all(1), passed_in.max(1), ROUNDS)
    code.blocks.clear()
    checked(code, detector := OwnDetector(), given)
    assert sum(detector.blocks) == sum(code.blocks) == rounds.sum() * code.frame_blocks
    assert rounds.sum() < ROUNDS * FRAMES


@each_code
def test_silent_users_are_not_waited_for(make_code):
    active = np.random.default_rng(2).random((FRAMES, BOOK.users)) < 0.5
    active[[0, 5]] = False
    words, given = link(code := make_code(), 20, active)
    llrs, passed = checked(code, detector := OwnDetector(), given, active)
    assert np.array_equal(passed, active)
    assert np.array_equal(llrs[active] < 0, words[active])
    assert not llrs[~active].any()
    assert sum(detector.blocks) == active.any(1).sum() * code.frame_blocks


def test_llrs_that_say_nothing_do_not_pass_as_a_word_of_zeros():
    class Deaf:
        def llrs(self, y, n0, gains=None, priors=None):
            return np.zeros((len(y), BOOK.users, BOOK.bits_per_codeword))

    _, given = link(code := TurboCode(BOOK, WORD_BITS), 20)
    llrs, passed = checked(code, Deaf(), given)
    assert CRC.passes(llrs < 0).all()
    assert not passed.any()


def test_the_active_users_must_be_listed_by_frame():
    _, given = link(code := TurboCode(BOOK, WORD_BITS), 20)
    with pytest.raises(ValueError, match=r"shape \(frames, users\)"):
        checked(code, Detector(BOOK), given, np.ones((BOOK.users, FRAMES), bool))
