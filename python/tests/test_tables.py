"""The tables and series of pandas, Polars and Arrow, as points and as settings."""

import collections
import datetime
import decimal
import fractions

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import geohost

POINTS = np.array([[0.0, 0], [3, 4], [6, 8]])
TIMES = {
    "date": [datetime.date(2020, 1, day) for day in (1, 2, 3)],
    "datetime": [datetime.datetime(2020, 1, day) for day in (1, 2, 3)],
    "zoned": [datetime.datetime(2020, 1, day, tzinfo=datetime.timezone.utc) for day in (1, 2, 3)],
    "time": [datetime.time(hour) for hour in (1, 2, 3)],
    "duration": [datetime.timedelta(days) for days in (1, 2, 3)],
}


@pytest.fixture(params=["pandas", "polars", "pyarrow"])
def table(request):
    """Returns a function that makes one library's table of named columns, in which None is a missing value."""
    library = pytest.importorskip(request.param)
    if request.param == "pandas":
        return lambda **columns: library.DataFrame(columns).convert_dtypes()
    make = library.DataFrame if request.param == "polars" else library.table
    return lambda **columns: make(columns)


def test_tables_are_points_and_series_are_columns(table):
    points = table(x=[0, 3, 6], y=[0.0, 4.0, 8.0])
    assert geohost.Index(points, points["x"]).kth(points, 4).distance.tolist() == [10, 5, 0]
    assert geohost.Index(points["x"]).kth(points["y"], 1).distance.tolist() == [0, 1, 2]
    assert_array_equal(geohost.KDTree(points).data, POINTS)


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_times_are_no_coordinates(table, times):
    for numbers in ([0, 3, 6], [0.5, 3.0, 6.0]):
        for make in (geohost.Index, geohost.KDTree, geohost.KDTree(POINTS).query):
            with pytest.raises(TypeError, match="the column 'when' of .* must hold real numbers"):
                make(table(x=numbers, when=times))
    with pytest.raises(TypeError, match="weights must hold real numbers"):
        geohost.Index(POINTS, table(when=times)["when"])


def test_times_within_a_struct_are_no_coordinates():
    frame = pytest.importorskip("polars").DataFrame({"x": [0.0, 3.0, 6.0], "when": TIMES["date"]})
    for points in (frame.to_struct(), frame.to_struct().to_frame()):
        with pytest.raises(TypeError, match="'when'"):
            geohost.Index(points)


@pytest.mark.parametrize("points", [
    [[0.5, np.datetime64("2020")]], [[0.5, np.timedelta64(1, "s")]], np.zeros(2, [("when", "M8[s]")]),
], ids=["date", "duration", "record"])
def test_numpy_times_are_no_coordinates(points):
    for make in (geohost.Index, geohost.KDTree):
        with pytest.raises(TypeError, match="must hold real numbers"):
            make(points)


def test_a_tree_takes_nothing_but_times_with_a_warning():
    days = np.array([["1970-01-03"], ["NaT"]], "M8[D]")
    with pytest.warns(geohost.GeohostWarning) as caught:
        assert geohost.KDTree(days).query([0], 2)[0].tolist() == [2, np.inf]
    assert "datetime64[D]" in str(caught[0].message)
    with pytest.raises(TypeError, match="datetime64"):
        geohost.Index(days)


def test_a_missing_value_names_its_row(table):
    holed, index = table(x=[0.5, 3.0, 6.0], y=[0, 4, None]), geohost.Index(POINTS)
    for call in (lambda: geohost.Index(holed), lambda: geohost.Index(POINTS, holed["y"]),
                 lambda: geohost.Index(POINTS, radii=holed["y"]), lambda: index.kth(holed, 1),
                 lambda: index.within(POINTS, holed["y"]), lambda: geohost.KDTree(POINTS).query(holed)):
        with pytest.raises(ValueError, match="(row|query|point) 2"):
            call()
    with pytest.warns(geohost.GeohostWarning, match="row 2"):
        assert geohost.KDTree(holed).query([6, 8])[1] == 1


def test_na_in_a_list_names_its_row():
    with pytest.raises(ValueError, match="(row|point) 1"):
        geohost.Index([[0, 0], [1, pytest.importorskip("pandas").NA]])


def assert_are_settings(sequence, tmp_path):
    """Checks that what `sequence` makes of a list does as the list would."""
    (tmp_path / "p.csv").write_text("a,b\n0,0\n3,4\n6,8\n")
    index = geohost.Index.open(tmp_path / "p.csv", cols=sequence(["a", "b"]), box=sequence([7, 9]))
    assert index.run("pairs", r=sequence([1.5, 5.0]))["pairs"].tolist() == [5, 9]
    assert index.count([0, 0], sequence([1.5, 5.0])).value.tolist() == [2, 3]
    assert geohost.Index(POINTS).sketch(sequence([1, 2])).info["k"] == [1, 2]
    assert geohost.Index(POINTS, box=sequence([7, 9])).kth([0, 0], 2).neighbor == 2
    tree = geohost.KDTree(POINTS, boxsize=sequence([7, 9]))
    assert tree.query_ball_point(POINTS[0], sequence([1.5])) == [0, 2]
    assert tree.query_pairs(sequence([1.5])) == {(0, 2)}
    with pytest.raises(TypeError, match="r must hold real numbers"):
        index.run("pairs", r=sequence(TIMES["duration"]))


def test_a_series_is_a_setting(table, tmp_path):
    assert_are_settings(lambda values: table(column=values)["column"], tmp_path)


@pytest.mark.parametrize("sequence", [np.array, collections.deque])
def test_any_sequence_is_a_setting(sequence, tmp_path):
    assert_are_settings(sequence, tmp_path)


@pytest.mark.parametrize("number", [np.int8, np.float32, np.longdouble, np.array, decimal.Decimal, fractions.Fraction])
def test_any_number_is_a_setting(number):
    assert geohost.Index(POINTS).run("density.dbscan", r=number(5), k=number(3))["core"].tolist() == [0, 1, 0]
