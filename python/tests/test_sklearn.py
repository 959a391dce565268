"""KNeighborsTransformer against scikit-learn's own, alone and in pipelines."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import geohost

pytest.importorskip("sklearn", "1.6")

from sklearn import cluster, config_context, get_config, manifold, neighbors  # noqa: E402
from sklearn.base import clone  # noqa: E402
from sklearn.pipeline import make_pipeline  # noqa: E402
from sklearn.utils.estimator_checks import parametrize_with_checks  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

POINTS, QUERIES = np.split(np.random.default_rng(5).random((140, 3)), [120])


@parametrize_with_checks([geohost.KNeighborsTransformer(), geohost.KNeighborsTransformer(mode="connectivity", p=3)])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("params", [
    {}, {"mode": "connectivity", "n_neighbors": 1}, {"p": 1}, {"p": 3, "n_jobs": -1}, {"metric": "chebyshev"},
], ids=str)
def test_same_graph_as_scikit_learn(params):
    ours, theirs = geohost.KNeighborsTransformer(**params), neighbors.KNeighborsTransformer(**params)
    for graph in (lambda t: t.fit_transform(POINTS), lambda t: t.transform(QUERIES), lambda t: t.kneighbors_graph()):
        got, expected = graph(ours), graph(theirs)
        assert (got.format, got.shape, got.dtype) == (expected.format, expected.shape, expected.dtype)
        assert_array_equal(got.indptr, expected.indptr)
        assert_array_equal(got.indices, expected.indices)
        assert_allclose(got.data, expected.data, rtol=1e-12)
    assert ours.effective_metric_ == theirs.effective_metric_
    assert_array_equal(ours.get_feature_names_out(), theirs.get_feature_names_out())


@pytest.mark.skipif("sparse_interface" not in get_config(), reason="this scikit-learn has no sparse_interface")
@pytest.mark.parametrize("interface", ["sparray", "spmatrix"])
def test_the_sparse_interface_is_followed(interface):
    with config_context(sparse_interface=interface):
        for graph in (lambda t: t.fit_transform(POINTS), lambda t: t.fit(POINTS).kneighbors_graph(QUERIES)):
            got, expected = graph(geohost.KNeighborsTransformer()), graph(neighbors.KNeighborsTransformer())
            assert type(got) is type(expected)
            assert_allclose(got.toarray(), expected.toarray(), rtol=1e-12)


def test_dates_are_no_features():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"x": POINTS[:, 0], "when": np.arange(len(POINTS)).astype("M8[D]")})
    with pytest.raises(TypeError, match="'when'"):
        geohost.KNeighborsTransformer().fit(frame)


def test_the_error_without_scikit_learn_says_how_to_get_it():
    code = "import sys, geohost; sys.modules.update(sklearn=None, joblib=None); geohost.KNeighborsTransformer"
    last = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr.splitlines()[-1]
    assert last.startswith("ModuleNotFoundError") and "scikit-learn" in last and "geohost[sklearn]" in last


def test_a_duplicate_is_not_its_own_neighbour():
    rows = geohost.KNeighborsTransformer(n_neighbors=2).fit(np.zeros((9, 2))).kneighbors(return_distance=False)
    assert rows.shape == (9, 2)
    assert (rows != np.arange(9)[:, None]).all()


@pytest.mark.parametrize("params, message", [
    ({"mode": "graph"}, "mode"), ({"n_neighbors": 0}, "n_neighbors"), ({"n_neighbors": 120}, "n_samples = 120"),
    ({"metric": "cosine"}, "cosine"), ({"p": 0.5}, "p must"), ({"metric_params": {"w": [1, 2, 3]}}, "not w"),
], ids=str)
def test_bad_parameters(params, message):
    with pytest.raises(ValueError, match=message):
        geohost.KNeighborsTransformer(**params).fit_transform(POINTS)


@pytest.mark.parametrize("last, result", [
    (manifold.TSNE(metric="precomputed", perplexity=5, init="random", max_iter=300, random_state=0), "embedding_"),
    (manifold.Isomap(metric="precomputed", n_neighbors=10, eigen_solver="dense"), "embedding_"),
    (manifold.SpectralEmbedding(affinity="precomputed_nearest_neighbors", n_neighbors=10, random_state=0),
     "embedding_"),
    (cluster.SpectralClustering(3, affinity="precomputed_nearest_neighbors", random_state=0), "labels_"),
], ids=["t-SNE", "Isomap", "spectral embedding", "spectral clustering"])
def test_pipelines(last, result):
    # Chebyshev distances have the same bits in both libraries, which t-SNE needs to take the same path.
    # On a busy machine, OpenMP's threads would spend far longer waiting for each other than working.
    with threadpool_limits(1):
        ours, theirs = (
            make_pipeline(package.KNeighborsTransformer(n_neighbors=20, metric="chebyshev"), clone(last)).fit(POINTS)
            for package in (geohost, neighbors))
    assert_allclose(getattr(ours[-1], result), getattr(theirs[-1], result), atol=1e-6)
