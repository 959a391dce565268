"""Filters, groups, selections and rows, against distances that NumPy measures."""

import datetime
import pickle

import numpy as np
import pytest

import geohost
from geohost import Index, _subsets

RANDOM = np.random.default_rng(5)
POINTS, QUERIES = RANDOM.random((60, 2)), RANDOM.random((6, 2))
KIND = RANDOM.integers(0, 3, 60)
KIND[-1] = 0  # A filter on it leaves out the last row, which must still have its place.
IMAGE = RANDOM.choice(["a", "b", "c"], 60)
IMAGE[7] = "lone"
COLUMNS = {"kind": KIND, "image": IMAGE}
SAME_IMAGE = IMAGE[:, None] == IMAGE
OTHERS = ~np.eye(60, dtype=bool)


def distances(queries, seen):
    """Returns the distance from each query to each point, which is inf for those that it does not see."""
    return np.where(seen, np.linalg.norm(queries[:, None] - POINTS, axis=-1), np.inf)


def check(index, queries, seen, asked, **arguments):
    truth = distances(POINTS if queries is None else queries, seen)
    ordered = np.where(asked[:, None], np.sort(truth), np.nan)
    rows = np.where(np.isfinite(ordered), np.argsort(truth), -1)
    found = index.knn(queries, 3, **arguments)
    np.testing.assert_allclose(found.distance, ordered[:, :3])
    np.testing.assert_array_equal(found.neighbor, rows[:, :3])
    kth = index.kth(queries, [1, 3], **arguments)
    np.testing.assert_allclose(kth.distance, np.where(np.isinf(ordered), np.nan, ordered)[:, [0, 2]])
    np.testing.assert_array_equal(kth.neighbor, rows[:, [0, 2]])
    counts = index.count(queries, [0.1, 0.3], **arguments).value
    np.testing.assert_array_equal(np.nan_to_num(counts), (ordered[..., None] <= [0.1, 0.3]).sum(axis=1))
    assert np.isnan(counts[~asked]).all()
    lists = index.within(queries, 0.3, **arguments)
    assert [each.tolist() for each in np.split(lists.neighbor, lists.starts[1:-1])] == [
        listed[near <= 0.3].tolist() for listed, near in zip(rows, ordered)]
    mean = index.density(queries, 3, "dtm", power=1, **arguments).value
    np.testing.assert_allclose(mean, np.where(np.isinf(ordered), np.nan, ordered)[:, :3].mean(axis=1))


@pytest.fixture(params=["arrays", "file"])
def make(request, tmp_path):
    if request.param == "arrays":
        return lambda **keys: Index(POINTS, columns=COLUMNS, **keys)
    path = tmp_path / "cells.csv"
    path.write_text("x,y,kind,image\n" + "".join(f"{x},{y},{k},{i}\n" for (x, y), k, i in zip(POINTS, KIND, IMAGE)))
    return lambda **keys: Index.open(path, **keys)


def test_a_filter_keeps_the_numbers_and_places_of_rows(make):
    index = make(filter="kind == 1")
    assert len(index) == (KIND == 1).sum()
    check(index, None, (KIND == 1) & OTHERS, KIND == 1, exclude_self=True)
    check(index, QUERIES, KIND == 1, np.ones(6, bool))
    check(pickle.loads(pickle.dumps(index)), None, KIND == 1, KIND == 1)
    check(make(), None, KIND == 1, KIND == 1, filter="kind == 1")
    check(make(filter="kind > 0"), QUERIES, KIND == 1, np.ones(6, bool), filter="kind < 2")


def test_a_filter_of_queries_ignores_that_of_the_rows(make):
    check(make(filter="kind > 0"), None, (KIND > 0) & OTHERS, KIND < 2, query_filter="kind < 2", exclude_self=True)
    check(make(by="image"), None, SAME_IMAGE & OTHERS, KIND < 2, query_filter="kind < 2", exclude_self=True)
    check(make(), QUERIES, np.ones(60, bool), np.arange(6) > 1, query_filter="n > 1", query_columns={"n": range(6)})


def test_a_filter_applies_within_each_group(make):
    check(make(filter="kind > 0"), None, SAME_IMAGE & (KIND > 0), KIND > 0, by=["image"])


def test_groups_see_only_themselves(make):
    index, everyone = make(by="image"), np.ones(60, bool)
    check(index, None, SAME_IMAGE & OTHERS, everyone, exclude_self=True)
    check(pickle.loads(pickle.dumps(index)), None, SAME_IMAGE, everyone)
    labels = np.array(["b", "a", "none", "c", "lone", "a"])
    check(index, QUERIES, labels[:, None] == IMAGE, everyone[:6], query_by=labels)
    check(index, QUERIES, labels[:, None] == IMAGE, everyone[:6], query_columns={"image": labels})


def test_groups_are_never_ignored(make, tmp_path):
    index = make(by="image")
    uses = [lambda: index.knn(QUERIES, 1), lambda: index.run("pairs", QUERIES, r=1), lambda: index.sketch(2),
            lambda: index.save(tmp_path / "all.geo"), lambda: Index.of_kind("points.union", index, index),
            lambda: geohost.run({"jobs": [{"op": "kth", "oracle": "a", "with": {"k": 1}}]}, oracles={"a": index}),
            lambda: index.knn(None, 1, by="kind")]
    for use in uses:
        with pytest.raises(ValueError, match="group"):
            use()


def test_groups_as_labels_and_a_radius_for_each_query():
    for labels in IMAGE, IMAGE.tolist():
        check(Index(POINTS, by=labels), None, SAME_IMAGE, np.ones(60, bool))
    index, radii = Index(POINTS, by=KIND), np.linspace(0.1, 0.5, 60)
    truth = distances(POINTS, KIND[:, None] == KIND) <= radii[:, None]
    np.testing.assert_array_equal(index.count(None, radii, each=True).value, truth.sum(axis=1))
    grid = index.count(POINTS.reshape(6, 10, 2), radii.reshape(6, 10), each=True, query_by=KIND.reshape(6, 10))
    np.testing.assert_array_equal(grid.value, truth.sum(axis=1).reshape(6, 10))


def test_separate_queries_of_places_keep_their_order_of_coordinates():
    places = Index([[48.86, 2.35], [51.51, -0.13]], metric="geo", units="m", by=["fr", "uk"])
    found = places.kth([[51.51, -0.13]], 1, query_by=["fr"])
    assert found.neighbor.tolist() == [0] and found.distance[0] == pytest.approx(343_000, rel=0.01)


def test_mistakes_are_named(make):
    with pytest.raises(ValueError, match="knid"):
        make(filter="knid == 1")
    with pytest.raises(ValueError, match="imge"):
        make(by="imge").knn(None, 1)
    with pytest.raises(TypeError, match="an expression"):
        make(filter=KIND == 1)
    with pytest.raises(TypeError, match="fitler"):
        make().knn(None, 1, fitler="kind == 1")
    with pytest.raises(ValueError, match="needs groups"):
        make().knn(QUERIES, 1, query_by=range(6))
    with pytest.raises(ValueError, match="of arrays or of a file"):
        make().sketch(2).kth(QUERIES, filter="kind == 1")


def test_run_selects_and_lists_the_unmatched(make):
    table = make().run("within", r=0.05, exclude_self=True, unmatched=True, filter="kind == 1",
                       select=["query", "d=distance"])
    assert list(table) == ["query", "d"]
    alone = distances(POINTS, (KIND == 1) & OTHERS).min(axis=1) > 0.05
    assert table["query"][table["d"].mask].tolist() == np.flatnonzero(alone & (KIND == 1)).tolist()
    assert list(make().run("density.dbscan", r=0.1, k=2, select="cluster")) == ["cluster"]


def test_an_algorithm_keeps_a_parameter_that_has_the_name_of_an_argument(monkeypatch):
    # No bundled algorithm has such a parameter, so an argument is given the name of one.
    monkeypatch.setattr(_subsets.Subset, "_fields", ("k", "by"))
    arguments = {"r": 1, "k": 2, "host_k": 3, "by": "image"}
    assert _subsets.take_host_arguments("density.dbscan", arguments) == {"k": 3, "by": "image"}
    assert arguments == {"r": 1, "k": 2}


def test_a_pipeline_filters_and_groups_arrays():
    def neighbors(entry, **columns):
        job = {"op": "within", "oracle": "o", "with": {"r": 2}}
        pipeline = {"data": {"p": entry}, "oracles": {"o": {"data": "p"}}, "jobs": [job]}
        return len(geohost.run(pipeline, data={"p": POINTS}, columns=columns)[0]["neighbor"])

    assert neighbors({"by": ["image"]}, p=COLUMNS) == SAME_IMAGE.sum()
    assert neighbors({"filter": "x0 < 0.5"}) == (POINTS[:, 0] < 0.5).sum() ** 2
    with pytest.raises(ValueError, match="image"):
        neighbors({"by": ["image"]})


def test_rows_come_back_as_arrays(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("x,y,name,zip,size,ok\n0,0,=Aÿ,01234,5,true\n1,0.5,b,99999,NA,false\n9,0,c,00001,7,true\n", "utf-8")
    job = {"op": "within", "oracle": "o", "with": {"r": 2, "exclude_self": True, "unmatched": True}, "rows": True,
           "select": ["near=neighbor"]}
    pipeline = {"data": {"p": {"path": path}}, "oracles": {"o": {"data": "p"}}, "jobs": [job]}
    rows = geohost.run(pipeline)[0]
    assert {name: cells.tolist() for name, cells in rows.items()} == {
        "x": [0, 1, 9], "y": [0, 0.5, 0], "name": ["=Aÿ", "b", "c"], "zip": ["01234", "99999", "00001"],
        "size": [5, None, 7], "ok": [True, False, True], "near": [1, 0, None]}
    job["where"] = "distance > 5"
    assert {name: len(cells) for name, cells in geohost.run(pipeline)[0].items()} == dict.fromkeys(rows, 0)
    del job["where"]
    given = geohost.run(pipeline, data={"p": [0, 1, 9]}, columns={"p": {"name": ["a", None, "c"], "n": [1, 2, None]}})
    assert {name: cells.tolist() for name, cells in given[0].items()} == {
        "x0": [0, 1, 9], "name": ["a", None, "c"], "n": [1, 2, None], "near": [1, 0, None]}


def nearest_in_group(by):
    return Index([0, 1, 3, 7, 15, 31], by=by).kth(None, 1, exclude_self=True).neighbor.tolist()


@pytest.mark.parametrize("library, make_column", [
    ("pandas", lambda pandas, ids: pandas.Series(ids, dtype="Int64")),
    ("pandas", lambda pandas, ids: pandas.Series(ids, dtype="Int64").astype("category")),
    ("polars", lambda polars, ids: polars.Series(ids)),
    ("pyarrow", lambda arrow, ids: arrow.chunked_array([ids]))])
def test_long_identifiers_stay_apart_beside_absent_ones(library, make_column):
    ids = [2**60, 2**60 + 1, 2**60, None, 2**60 + 1, None]
    assert nearest_in_group(make_column(pytest.importorskip(library), ids)) == [2, 4, 0, 5, 1, 3]


def test_a_table_of_labels():
    table = pytest.importorskip("pandas").DataFrame({"a": [1, 1, 1, 2, 1, 2], "b": list("xyxxyx")})
    assert nearest_in_group(table) == [2, 4, 0, 5, 1, 3]
    assert Index(range(6), by=table).kth([0, 0], 1, query_by=table[3:5]).neighbor.tolist() == [3, 1]


@pytest.mark.parametrize("labels, same", [
    (np.array([True, False]), [False, True]),
    ([True, False, None], np.array([False, True])),
    (np.array(["2020-01-01", "2020-01-02"], "M8[ns]"), np.array(["2020-01-02", "2020-01-01"], "M8[D]")),
    (np.array(["2020-01-01T05", "2020-01-02"], "M8[s]"), [datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 1, 5)]),
    (["a", "b"], ["b", "a"])])
def test_equal_labels_match_whatever_holds_them(labels, same):
    index = Index(range(len(labels)), by=labels)
    assert index.kth([0, 0], 1, query_by=same).neighbor.tolist() == [1, 0]
    assert index.kth(0, 1, query_by=same[0]).neighbor == 1


def test_truth_values_may_be_absent():
    index = Index(range(3), columns={"ok": [True, None, False]})
    for condition, row in ("ok == true", 0), ("ok == nil", 1), ("ok == false", 2):
        assert index.run("count", r=9, filter=condition)["query"].tolist() == [row]
    assert nearest_in_group([True, False, True, None, False, None]) == [2, 4, 0, 5, 1, 3]


@pytest.mark.parametrize("keys", [{}, {"box": [100, 100]}])
def test_the_column_of_groups_is_no_coordinate(tmp_path, keys):
    (tmp_path / "cells.csv").write_text("a,b,img\n0,0,1\n1,0,1\n3,0,2\n")
    index = Index.open(tmp_path / "cells.csv", by="img", **keys)
    assert index.info["columns"] == ["a", "b"]
    assert index.kth([[0, 0]], 1, query_by=[2]).distance.tolist() == [3]


def test_frames_and_files_have_their_own_boxes(tmp_path):
    frames = [f'2\nLattice="{side} 0 0 0 {side} 0 0 0 {side}" Properties=species:S:1:pos:R:3\nAr 0 0 0\nAr 4 0 0\n'
              for side in (5, 6, 7)]
    (tmp_path / "all.xyz").write_text("".join(frames))
    (tmp_path / "each").mkdir()
    for number, frame in enumerate(frames):
        (tmp_path / "each" / f"{number}.xyz").write_text(frame)
    for name, by in ("all.xyz", "frame"), ("each", "file"), ("each", ["file", "frame"]):
        index = pickle.loads(pickle.dumps(Index.open(tmp_path / name, by=by)))
        found = index.kth(None, 1, exclude_self=True)
        assert (len(index), index.info["box"]) == (6, None)
        assert (found.distance.tolist(), found.neighbor.tolist()) == ([1, 1, 2, 2, 3, 3], [1, 0, 3, 2, 5, 4])
    middle = Index.open(tmp_path / "all.xyz", by="frame", filter="frame == 1")
    assert len(middle) == 2
    assert middle.knn(None, 1, exclude_self=True).neighbor.ravel().tolist() == [-1, -1, 3, 2, -1, -1]
    with pytest.raises(ValueError, match="no row"):
        Index.open(tmp_path / "all.xyz", by="frame", filter="frame == 3")
    job = {"op": "count", "oracle": "o", "with": {"r": 2}, "rows": True}
    data = {"p": {"path": tmp_path / "all.xyz", "by": ["frame"]}}
    rows = geohost.run({"data": data, "oracles": {"o": {"data": "p"}}, "jobs": [job]})[0]
    assert (rows["frame"].tolist(), rows["count"].tolist()) == ([0, 0, 1, 1, 2, 2], [2, 2, 2, 2, 1, 1])
