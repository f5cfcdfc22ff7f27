import os
import signal
import socket
from contextlib import contextmanager
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster

import gr_scma
from gr_scma import _native
from gr_scma._parallel import cluster
from gr_scma._parallel.workers import open_pool
from gr_scma.link.link import Link
from gr_scma.sweep.stopping import Limits
from gr_scma.sweep.units import run_point

LINK = Link(gr_scma.load_codebook("li-5x10"), "rayleigh-uplink", seed=3)
LIMITS = Limits(errors=10**9, blocks=2_000_000)


@contextmanager
def local_cluster(workers):
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as local,
    ):
        yield local


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as local, Client(local, set_as_default=False) as connected:
        yield connected


@pytest.mark.slow
def test_a_cluster_counts_what_local_workers_do_even_if_one_dies(client):
    with open_pool() as pool:
        expected = run_point(LINK, 12, LIMITS, pool).counts
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(point):
        if victims and point.counts.blocks > 200_000:
            os.kill(victims.pop(), signal.SIGKILL)

    with open_pool(scheduler=client.scheduler.address) as pool:
        assert run_point(LINK, 12, LIMITS, pool).counts == expected
        assert run_point(LINK, 12, LIMITS, pool, kill_one).counts == expected
    assert not victims


def test_a_worker_with_another_version_is_named(scma, client, monkeypatch):
    monkeypatch.setattr(cluster, "release", lambda: "0.0.1")
    words = ("ber", "--codebook", "huawei", "--scheduler", client.scheduler.address)
    assert "and this is 0.0.1" in scma(*words, status=2).err


def test_an_unreachable_scheduler_is_named(scma, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        printed = scma("ber", "--codebook", "huawei", "--scheduler", address, status=2)
    assert f"cannot reach a Dask scheduler at {address}" in printed.err


def test_a_class_that_workers_cannot_import_runs_on_them(client):
    class Noise:
        def apply(self, sent, n0, *, rng):
            return sent.sum(1) + rng.normal(0, n0**0.5, (len(sent), 4)), None

    class Halved(gr_scma.Detector):
        def llrs(self, y, n0, gains=None, priors=None):
            return super().llrs(y, n0 / 2, gains, priors)

    local, remote = (
        gr_scma.simulate("huawei", 8, Noise(), detector=Halved("huawei"), scheduler=scheduler)
        for scheduler in (None, client.scheduler.address)
    )
    assert local.points[0].counts == remote.points[0].counts


def test_a_cluster_that_starts_workers_on_demand_gets_work():
    with local_cluster(0) as local:
        local.adapt(minimum=0, maximum=1, interval="100ms")
        curve = gr_scma.simulate("huawei", 4, scheduler=local.scheduler_address)
    assert curve.ber == gr_scma.simulate("huawei", 4).ber


def test_the_release_follows_the_cpp_and_every_package(monkeypatch):
    before, read = cluster.release.__wrapped__(), Path.read_bytes
    for name in ("printed.py", "opt-balanced.json", "feedback.py"):
        with monkeypatch.context() as patch:
            patch.setattr(
                Path, "read_bytes", lambda p, name=name: b"" if p.name == name else read(p)
            )
            assert cluster.release.__wrapped__() != before
    monkeypatch.setattr(_native, "source_digest", "another")
    assert cluster.release.__wrapped__() != before
