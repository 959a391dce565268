"""geohost.dask on a cluster, where results are futures, data must be sent, and workers die."""

import contextlib
import gc
import http.client
import os
import pickle
import socket
import ssl
import time

import numpy as np
import pytest

import geohost

if not os.environ.get("CI"):
    pytest.importorskip("distributed", "2025.5")

import dask  # noqa: E402
import dask.array as da  # noqa: E402
import psutil  # noqa: E402

import geohost.dask  # noqa: E402
from geohost.dask import _cluster, _engine, _questions, _scheduler, _sets  # noqa: E402
from geohost.dask._console import Console  # noqa: E402


def test_results_stay_held_for_what_is_made_from_them(dask_client):
    frames = pytest.importorskip("dask.dataframe", exc_type=ImportError)
    points = np.random.default_rng(0).random((900, 2))
    mean = frames.from_dask_array(geohost.dask.kth(points, 10, tile_rows=300)).mean()
    total = dask.delayed(sum)([geohost.dask.kth(points, 10).sum()])
    gc.collect()
    time.sleep(0.3)  # The scheduler frees whatever has no future left.
    want = geohost.Index(points).kth(None, 10).distance
    assert mean.compute() == pytest.approx(want.mean()) and total.compute() == pytest.approx(want.sum())


def test_an_array_is_sent_once(dask_client, monkeypatch):
    sizes, get = [], dask_client.get

    def measured(graph, *arguments, **options):
        sizes.append(len(pickle.dumps(graph)))
        return get(graph, *arguments, **options)
    monkeypatch.setattr(dask_client, "get", measured)
    points = np.random.default_rng(1).random((400_000, 3))
    got = geohost.dask.kth(points, 2, points[:5], tile_rows=100_000).compute()
    assert points.nbytes < sum(sizes) < 1.1 * points.nbytes
    assert np.array_equal(got, geohost.Index(points).kth(points[:5], 2).distance)


def test_tasks_get_the_memory_that_dask_does_not_fill(dask_client):
    def spill_from(share):
        dask_client.run(lambda: dask.config.set({"distributed.worker.memory.target": share}) and None)

    assert _scheduler.Scheduler().workers().memory == pytest.approx(0.35e9)
    spill_from(0.35)
    memory = _scheduler.Scheduler().workers().memory
    spill_from(0.6)
    assert memory == pytest.approx(0.6e9)


def test_a_killed_worker_changes_nothing(dask_client):
    points = np.random.default_rng(6).random((6000, 3))
    points[0] = 1e6
    victims = list(dask_client.run(os.getpid).values())[:1]

    def kill(stage, done, total):
        if stage == "search borders" and done > 0 and victims:
            psutil.Process(victims.pop()).kill()
            time.sleep(0.1)
    run = _engine.Run(_questions.Kth(20), _sets.Arrays(points, None, {}), None, 1000, kill)
    tables = run.stages.results("collect", [table for wave in run.answer(range(6)) for table in wave.values()])
    assert not victims and run.statistics["remote"] > 0
    got = np.concatenate([table["distance"] for table in tables])[:, 0]
    assert np.array_equal(got, geohost.Index(points).kth(None, 20).distance)


def test_a_lost_input_may_not_come_back_as_other_rows(dask_client):
    changing = da.zeros((100, 2)).map_blocks(lambda block: np.random.default_rng().random(block.shape))
    run = _engine.Run(_questions.Kth(2), _sets.Arrays(changing, None, {}), None)
    holders = [worker for worker, keys in dask_client.has_what().items() if keys]
    for pid in dask_client.run(os.getpid, workers=holders).values():
        psutil.Process(pid).kill()
    with pytest.raises(geohost.Error, match="computed other rows"):
        list(run.answer([0]))


def test_the_local_cluster_serves_no_one_without_its_credentials(tmp_path):
    with _cluster.local(1, None, str(tmp_path), "out", Console()) as client:
        scheduler = client.cluster.scheduler
        worker, = scheduler.workers.values()
        anonymous = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        anonymous.check_hostname, anonymous.verify_mode = False, ssl.CERT_NONE
        for address in (scheduler.address, worker.address, worker.nanny):
            assert address.startswith("tls://127.0.0.1:")
            with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])), 60) as plain:
                # Dask greets whoever it accepts.
                with contextlib.suppress(ssl.SSLError, ConnectionError), anonymous.wrap_socket(plain) as stranger:
                    assert stranger.recv(1) == b""
        for port in (scheduler.http_server.port, worker.services["dashboard"]):
            for page in ("/health", "/metrics", "/json/identity.json", "/info/main/logs.html"):
                with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                    connection.request("GET", page)
                    assert connection.getresponse().status == 404
