"""The steered uplink's commands and blocks, over 127.0.0.1."""

import itertools
import json
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
import zmq

from gr_scma.radio.resampler import Resampler
from support.companion import Canvas, drive

pytestmark = pytest.mark.usefixtures("air")
SCMA = Path(sys.executable).with_name("scma")
PATIENCE, PIECE = 200, 2**14
UPLINK = ("--mode", "uplink", "--samp-rate", "250k")


def free_addresses(count):
    with ExitStack() as stack:
        servers = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [f"tcp://127.0.0.1:{server.getsockname()[1]}" for server in servers]


@contextmanager
def started(log, *words):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        Path(log).open("w") as errors,
        subprocess.Popen([SCMA, *words], stderr=errors, **pipes) as it,
    ):
        try:
            yield it
        finally:
            it.kill()


def from_pipe(process):
    while content := process.stdout.read(8 * PIECE):
        yield np.frombuffer(content, np.complex64)


def from_zmq(pull):
    while True:
        yield np.frombuffer(pull.recv(), np.complex64)


def on_crystal(pieces, ppm, gain):
    """At 915 MHz, in pieces of one length."""
    resampler, held = Resampler(1 + ppm * 1e-6, 1), np.zeros(0, np.complex64)
    for first in itertools.count(0, PIECE):
        while len(held) < PIECE:
            held = np.concatenate([held, resampler.push(next(pieces)[:, None])[:, 0]])
        cycles = ppm * 915 / 250e3 * (first + np.arange(PIECE))
        yield gain * held[:PIECE] * np.exp(2j * np.pi * cycles)
        held = held[PIECE:]


def test_two_transmitters_and_a_receiver_as_three_processes():
    """The air is here, so that a slow receiver holds the transmitters up, and nothing is lost."""
    steer, samples = free_addresses(2)
    common, rng = (*UPLINK, "--steer", steer), np.random.default_rng(1)
    sinks = {1: ("-o", "-"), 4: ("--sink", "zmq", "--args", samples)}
    with ExitStack() as stack:
        words = ("rx", "--in-file", "-", "--format", "cf32", "-o", "received", "--json", *common)
        receiver, senders = stack.enter_context(started("rx.log", *words)), {}
        for user, sink in sinks.items():
            Path(f"{user}.bin").write_bytes(rng.bytes(2000))
            words = ("tx", f"{user}.bin", "--users", str(user), "--repeat", "0", *sink, *common)
            senders[user] = stack.enter_context(started(f"tx{user}.log", *words))
        pull = stack.enter_context(zmq.Context.instance().socket(zmq.PULL))
        pull.rcvhwm, pull.rcvbuf, pull.rcvtimeo, pull.linger = 1, 2**16, 1000 * PATIENCE, 0
        pull.connect(samples)
        radios = on_crystal(from_pipe(senders[1]), 12, 1), on_crystal(from_zmq(pull), -9, 0.7)
        for _ in range(120 * 250_000 // PIECE):
            heard = sum(map(next, radios)) + 0.005 * rng.standard_normal(2 * PIECE).view(complex)
            receiver.stdin.write(heard.astype(np.complex64).tobytes())
            if all(Path(f"received/user{user}.bin").exists() for user in sinks):
                break
        result = json.loads(receiver.communicate(timeout=PATIENCE)[0])
    assert (receiver.returncode, result["problems"]) == (0, [])
    for user, offset in ((1, "10.9"), (4, "-8.2")):
        assert Path(f"received/user{user}.bin").read_bytes() == Path(f"{user}.bin").read_bytes()
        assert f"the carrier was off by {offset}" in Path(f"tx{user}.log").read_text()
    assert [each["user"] for each in result["steering"] if each["frames"]] == [1, 4]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["tx", "--sink", "zmq", "--steer", "tcp://127.0.0.1:1"], "give --mode uplink"),
        (["tx", *UPLINK, "--sink", "zmq", "--steer", "5560"], "such as tcp://127.0.0.1:5560"),
        (["tx", *UPLINK, "-o", "a.cf32", "--steer", "tcp://127.0.0.1:1"], "a --sink, or a pipe"),
        (["rx", *UPLINK, "--source", "zmq", "--steer", "ipc://x"], "such as tcp://"),
        (["rx", *UPLINK, "--source", "zmq", "--steer", "tcp://127.0.0.1:99999"], "such as tcp://"),
    ],
)
def test_a_mistake_names_its_cure(scma, words, message):
    assert message in scma(*words, "--test-pattern", status=2).err


def test_a_port_that_is_in_use_is_named(scma):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        words = ("rx", *UPLINK, "--source", "zmq", "--test-pattern", "--steer", address)
        assert f"cannot listen on {address}" in scma(*words, status=2).err


def test_the_examples_users_pull_into_lock(tmp_path):
    canvas = Canvas("steered_uplink").set("address", value=repr(free_addresses(1)[0]))
    canvas.set("radio1", taps="[0.6]").set("radio2", taps="[0.6]")  # stronger ones lock sooner
    users = drive(tmp_path, {"it": ["steered", canvas.compile(tmp_path)]})["it"]
    assert [user["locked_at"] is not None for user in users] == [True] * 3 + [False] * 3
    assert [user["state"] for user in users[3:]] == ["absent"] * 3
