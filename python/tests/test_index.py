"""Index and run, held against a linear scan in NumPy."""

import os
import pickle
import shutil
import subprocess
import warnings

import numpy as np
import pytest

import geohost
from geohost._child import find_program

ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
CITIES = os.path.join(ROOT, "examples", "data", "cities.csv")


def scan(queries, points, metric="euclidean", box=None, radii=None):
    """Returns the distance from every query to every item."""
    if metric in ("geo", "sky"):
        def unit(places):
            lat, lon = np.radians(places).T
            return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
        a, b = unit(queries)[:, None], unit(points)
        angle = 2 * np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))
        distances = angle * 6371.0088 if metric == "geo" else np.degrees(angle)
    else:
        gaps = np.abs(queries[:, None] - points)
        if box:
            gaps = np.minimum(gaps % box, box - gaps % box)
        distances = np.linalg.norm(gaps, {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[metric], axis=-1)
    return distances if radii is None else np.maximum(distances - radii, 0)


def kth_of(distances, weights, k):
    order = np.argsort(distances, axis=1)
    reached = np.argmax(np.cumsum(weights[order], axis=1) >= k * (1 - 1e-12), axis=1)
    return np.take_along_axis(distances, order, 1)[np.arange(len(order)), reached]


@pytest.mark.parametrize("seed", range(24))
def test_answers_match_a_scan(seed):
    rng = np.random.default_rng(seed)
    metric = ["euclidean", "manhattan", "chebyshev", "geo", "sky", "euclidean"][seed % 6]
    dim = 2 if metric in ("geo", "sky") else int(rng.integers(1, 5))
    points, queries = rng.uniform(0, 80, (300, dim)), rng.uniform(0, 80, (40, dim))
    points[:60] = points[0]
    box = 80 if seed % 6 == 5 else None
    weights = rng.integers(0, 4, 300).astype(float) if seed // 6 % 2 else None
    radii = rng.uniform(0, 2, 300) if seed >= 12 else None
    index = geohost.Index(points, weights, radii, metric, box)
    weights = np.ones(300) if weights is None else weights
    truth = scan(queries, points, metric, box, radii)
    close = {"rtol": 1e-7, "atol": 1e-9}

    got = index.kth(queries, [1, 100])
    np.testing.assert_allclose(got.distance.T, [kth_of(truth, weights, k) for k in (1, 100)], **close)
    np.testing.assert_allclose(np.take_along_axis(truth, got.neighbor, 1), got.distance, **close)
    rough = index.kth(queries, 100, eps=0.2)
    assert np.all(rough.lower <= got.distance[:, 1]) and np.all(got.distance[:, 1] <= rough.upper)

    own = scan(points, points, metric, box, radii)
    np.fill_diagonal(own, np.inf)
    np.testing.assert_allclose(index.kth(None, 7, exclude_self=True).distance, kth_of(own, weights, 7), **close)

    r = float(np.median(truth)) / 2 + 1e-3
    np.testing.assert_allclose(index.count(queries, [r, 2 * r]).value.T, [(truth <= x) @ weights for x in (r, 2 * r)])
    each = r * rng.random(40)
    np.testing.assert_allclose(index.count(queries, each, each=True).value, (truth <= each[:, None]) @ weights)
    lists = index.within(queries, each)
    for i, row in enumerate(truth):
        assert sorted(lists.neighbor[lists.starts[i]:lists.starts[i + 1]]) == list(np.flatnonzero(row <= each[i]))

    nearest = np.sort(truth, axis=1)[:, :9]
    np.testing.assert_allclose(index.knn(queries, 9).distance, nearest, **close)
    short = index.knn(queries, 9, r / 8)
    np.testing.assert_allclose(short.distance, np.where(nearest <= r / 8, nearest, np.inf), **close)
    assert np.array_equal(short.neighbor == -1, np.isinf(short.distance))


def test_results_have_the_shape_of_the_queries():
    index = geohost.Index(np.arange(12).reshape(4, 3))
    for shape in [(), (5,), (2, 5), (0,), (2, 0)]:
        queries = np.zeros(shape + (3,), np.float32)
        assert index.kth(queries, 2).distance.shape == index.kth(queries, 2).neighbor.shape == shape
        assert index.kth(queries, [1, 2]).upper.shape == index.count(queries, [1, 2]).value.shape == shape + (2,)
        assert index.knn(queries, 3).neighbor.shape == index.knn(queries, 3, r=1).distance.shape == shape + (3,)
        assert index.density(queries, k=2).value.shape == shape
        assert len(index.within(queries, 9).starts) == np.prod(shape) + 1
    assert geohost.Index([1, 2, 9]).kth([0, 7], 1).distance.tolist() == [1, 2]


def test_any_layout_of_array_is_read_and_copied():
    points = np.random.default_rng(1).integers(0, 99, (50, 4))
    want = geohost.Index(points[:, ::2].astype(float)).kth(None, 3).distance
    for given in (points[:, ::2], np.asfortranarray(points[:, ::2]), points[:, ::2].astype(">f4")):
        assert np.array_equal(geohost.Index(given).kth(given, 3).distance, want)
    given = points[:, ::2].astype(float)
    index = geohost.Index(given)
    given[:] = 0
    assert np.array_equal(pickle.loads(pickle.dumps(index)).kth(None, 3).distance, want)


@pytest.mark.parametrize("call, error, cause", [
    (lambda i: geohost.Index([[0, np.nan]]), ValueError, "NaN"),
    (lambda i: geohost.Index(np.empty((0, 2))), ValueError, "0 rows"),
    (lambda i: geohost.Index(np.empty((2, 0))), ValueError, "dimension|coordinates|no rows"),
    (lambda i: geohost.Index([[1j]]), TypeError, "real"),
    (lambda i: geohost.Index(np.ma.masked_equal([1, 2], 1)), ValueError, "masked"),
    (lambda i: geohost.Index([1, 2], weights=[1]), ValueError, "each of the 2"),
    (lambda i: geohost.Index([1, 2], weights=[1, -1]), ValueError, "weight"),
    (lambda i: geohost.Index([[100, 0]], metric="geo"), ValueError, "swapped"),
    (lambda i: geohost.Index([1], metric="cosine"), ValueError, "cosine"),
    (lambda i: geohost.Index.open("no such file.csv"), FileNotFoundError, "no such file"),
    (lambda i: i.kth([0, 0], 4), ValueError, "out of range"),
    (lambda i: i.kth([0, 0]), TypeError, "k is required"),
    (lambda i: i.kth([0, 0, 0], 1), ValueError, "2 coordinates"),
    (lambda i: i.kth([0, np.inf], 1), ValueError, "Inf"),
    (lambda i: i.kth([0, 0], 1, eps=np.nan), ValueError, "eps"),
    (lambda i: i.kth([0, 0], 1, exclude_self=True), ValueError, "own rows"),
    (lambda i: i.kth([0, 0], 1, workers=0), ValueError, "workers"),
    (lambda i: i.knn([0, 0], 10**12), ValueError, "from 1 to"),
    (lambda i: i.within([0, 0], -1), ValueError, "negative"),
    (lambda i: i.run("density.dbscn"), ValueError, "dbscan"),
    (lambda i: i.run("density.dbscan", r=1), ValueError, "required"),
    (lambda i: i.run("absent.kind"), ValueError, "not found"),
    (lambda i: i.sketch(2).kth(), ValueError, "keeps no rows"),
    (lambda i: i.sketch(2).count([0, 0], 1), ValueError, "count"),
])
def test_bad_input_names_its_cause(call, error, cause):
    index = geohost.Index([[0, 0], [3, 4], [6, 8]])
    with pytest.raises(error, match=cause):
        call(index)
    assert index.kth([0, 0], 3).distance == 10


def test_density_and_sketches():
    rng = np.random.default_rng(2)
    points, queries = rng.random((2000, 2)), rng.uniform(-1, 2, (200, 2))
    nearest = np.sort(scan(queries, points), axis=1)[:, :100]
    dtm = np.sqrt(np.mean(nearest**2, axis=1))
    index = geohost.Index(points)
    np.testing.assert_allclose(index.density(queries, 100, "dtm").value, dtm, rtol=1e-11)
    field = index.sketch(100, 0.2, measure="dtm").density(queries)
    assert np.all(field.lower <= dtm) and np.all(dtm <= field.upper) and np.all(field.upper <= 1.2001 * field.lower)

    sketch = pickle.loads(pickle.dumps(index.sketch(100, witness=True)))
    got = sketch.kth(queries)
    assert np.all(got.lower <= nearest[:, -1]) and np.all(nearest[:, -1] <= got.upper)
    np.testing.assert_allclose(np.linalg.norm(points[got.neighbor] - queries, axis=1), got.distance)
    assert (sketch.info["k"], sketch.info["eps"]) == ([100], 0.1)


def test_saved_files_pass_between_python_and_the_command_line(tmp_path):
    path = tmp_path / "places.geo"
    geohost.Index([[0, 0], [0, 1]], metric="geo", units="m").save(path)
    printed = subprocess.run([find_program("geohost"), "-q", "kth", path, "-k", "2", "--at", "0,0"],
                             check=True, capture_output=True, text=True).stdout
    assert printed.splitlines()[1].startswith("0,2,111195.08")
    index = geohost.Index.open(path)
    pickled = pickle.dumps(index)
    path.unlink()
    assert index.kth([0, 0], 2).distance == pickle.loads(pickled).kth([0, 0], 2).distance == pytest.approx(111195.08)

    old = geohost.Index.open(os.path.join(ROOT, "cmd", "geohost", "testdata", "v1", "points.index.geo"))
    assert old.knn(8, 1).neighbor.tolist() == [2]


def test_files_of_data_open_with_their_space_and_warnings(tmp_path):
    cities = geohost.Index.open(CITIES, weight_col="population")
    assert cities.info["metric"] == "geo" and cities.info["weighted"]
    (tmp_path / "clean.csv").write_text("lat,lon\n48.8,2.3\n51.5,-0.1\n")
    (tmp_path / "doubtful.csv").write_text("name,x,y\na,1,2\nb,3,4\nc,2,5\nTotal,6,11\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        geohost.Index.open(tmp_path / "clean.csv")
    with pytest.warns(geohost.GeohostWarning) as caught:
        geohost.Index.open(tmp_path / "doubtful.csv")
    assert caught[0].filename == __file__


def test_algorithms_run_by_name():
    index = geohost.Index([0, 1, 2, 10, 11, 12, 50])
    clusters = index.run("density.dbscan", r=1, k=2)
    assert clusters["cluster"].tolist() == [0, 0, 0, 1, 1, 1, -1] and clusters["core"].dtype == bool
    assert index.run("convexhull.hull", [5, 60])["inside"].tolist() == [True, False]
    assert index.run("pairs", r=np.array([0, 1]))["pairs"].tolist() == [7, 15]
    both = geohost.Index.of_kind("points.union", index, geohost.Index([49]))
    del index
    assert both.knn(48, 2).neighbor.tolist() == [7, 6]


def test_other_plugins_run_in_their_own_processes(tmp_path, monkeypatch):
    program = find_program("geohost-plugin-fractal")
    shutil.copy(program, tmp_path / "geohost-plugin-fractal")
    monkeypatch.setenv("GEOHOST_PLUGIN_PATH", str(tmp_path))
    triangle = geohost.Index.of_kind("fractal.sierpinski")
    assert triangle.run("convexhull.hull", [[0.5, 0.3], [2, 2]])["inside"].tolist() == [True, False]


def test_pipelines_take_and_give_arrays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text("name,x\nÅs,1\n=b,4\n")
    results = geohost.run({
        "data": {"towns": {"path": "towns.csv", "cols": ["x"], "keep": ["name"]}, "ring": {"box": 10}},
        "oracles": {"ring": {"data": "ring"}},
        "jobs": [
            {"name": "near", "op": "knn", "oracle": "ring", "queries": "towns", "with": {"k": 1}},
            {"op": "kth", "oracle": "ring", "with": {"k": 2}, "out": "far.csv"},
            {"op": "count", "oracle": "lent", "with": {"r": 1}, "where": "count > 1"},
        ],
    }, data={"ring": [9.5, 5]}, oracles={"lent": geohost.Index([0, 1, 5])})
    assert list(results) == ["near", 2]
    assert results["near"]["distance"].tolist() == [1.5, 1] and results["near"]["name"].tolist() == ["Ås", "=b"]
    assert results[2]["query"].tolist() == [0, 1]
    assert (tmp_path / "far.csv").read_text().splitlines()[1].startswith("0,2,4.5,")

    (tmp_path / "p.yaml").write_text(
        "data: {t: {path: towns.csv, cols: [x]}}\noracles: {t: {data: t}}\njobs: [{op: kth, oracle: t, with: {k: 1}}]")
    assert geohost.run("p.yaml", set=["jobs.0.with.k=2"])[0]["distance"].tolist() == [3, 3]
    for overrides, want in [
        ({"jobs.0.with.k": np.int64(2)}, [3, 3]),
        ({"jobs.0.with.k": [1, 2]}, [0, 3, 0, 3]),
        ({"jobs.0.with.exclude_self": True, "data.t.keep": ["name"], "data.t.path": tmp_path / "towns.csv"}, [3, 3]),
        ({"jobs.0.with": {"k": [2, 1]}}, [3, 0, 3, 0]),
        ({"data.t": {"points": [[0], [7]]}, "jobs.0.with.k": "2"}, [7, 7]),
        ({"data.t": {}, "data.t.points": np.array([[0], [5]]), "jobs.0.with.k": 2.0}, [5, 5]),
    ]:
        assert geohost.run("p.yaml", set=overrides)[0]["distance"].tolist() == want, overrides
    with pytest.raises(ValueError, match="jobs.0.out needs a value"):
        geohost.run("p.yaml", set={"jobs.0.out": None})
    with pytest.raises(ValueError, match="jbos"):
        geohost.run({"jbos": []})
