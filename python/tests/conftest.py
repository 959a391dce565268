import asyncio
import contextlib
import os
import signal
import sys

import pytest

# The package under test is the checkout's, in this process and in those that tests start.
SOURCE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
sys.path.insert(0, SOURCE)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [SOURCE, os.environ.get("PYTHONPATH")]))

# A shell starts a background job with Ctrl-C ignored, which the processes that tests interrupt would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def dask_cluster(tmp_path_factory):
    """A cluster of two workers. All tests share it, as starting one takes seconds."""
    import distributed

    from geohost.dask._cluster import LOOPBACK

    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=10**9, silence_logs=50,
                                       local_directory=str(tmp_path_factory.mktemp("spill")), **LOOPBACK)
    yield cluster
    # Dask kills a worker that takes four seconds to stop, as one may on a busy machine, and can then raise this.
    with contextlib.suppress(asyncio.TimeoutError):
        cluster.close()


@pytest.fixture
def dask_client(dask_cluster):
    """The current client, for one test."""
    with dask_cluster.get_client() as client:
        client.wait_for_workers(2)
        yield client
