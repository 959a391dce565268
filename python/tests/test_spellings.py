"""Messages name a setting as its user gives it: as an argument, as a pipeline's key or as a flag."""

import pickle
import re
from pathlib import Path

import pytest

import geohost
from geohost import _errors, _files

PLACES = "x,y\n-73.98513,40.75889\n-73.96825,40.78509\n-74.04450,40.68925\n"


def written(folder, text, name="a.csv"):
    (folder / name).write_text(text)
    return str(folder / name)


def as_arguments(path, **keys):
    geohost.Index.open(path, **keys)


def as_keys(path, **keys):
    job = {"op": "kth", "oracle": "index", "with": {"k": 1}}
    geohost.run({"data": {"a": {"path": path, **keys}}, "oracles": {"index": {"data": "a"}}, "jobs": [job]})


def as_flags(path, **keys):
    for warning in _files.survey(_files.Reading(path, keys, path, keys, from_flags=True), 0).warnings:
        _errors.warn(warning)


@pytest.mark.parametrize("read, cols, geo, skip", [
    (as_arguments, "cols", 'metric="geo"', "skip_invalid=True"),
    (as_keys, "cols", "`metric: geo`", "`skip_invalid`"),
    (as_flags, "--cols", "--metric geo", "--skip-invalid"),
])
def test_errors_and_warnings_name_settings_as_they_were_given(tmp_path, read, cols, geo, skip):
    path = written(tmp_path, PLACES)
    with pytest.raises(ValueError, match=f'a.csv: {cols}: unknown column "nope"'):
        read(path, cols=["x", "nope"])
    with pytest.warns(geohost.GeohostWarning, match=f"give {geo} if they are"):
        read(path)
    # Text that looks like a flag is left alone.
    path = written(tmp_path, "x,--drop\n1,2\n3,--cols\n", "--metric geo.csv")
    with pytest.raises(ValueError) as raised:
        read(path, cols=["x", "--drop"])
    assert f'{path}: line 3, column "--drop": "--cols" is not a number ({skip} drops bad rows)' in str(raised.value)


def test_advice_works_as_it_is_written(tmp_path):
    path = written(tmp_path, "0,1\n2.5,3.5\n4.5,5.5\n")
    with pytest.raises(ValueError, match='give header="yes" or header="no"'):
        geohost.Index.open(path)
    assert [len(geohost.Index.open(path, header=header)) for header in ("yes", "no")] == [2, 3]


def test_the_space_of_arrays_is_named_once():
    with pytest.raises(ValueError, match='^box= needs flat space, .* give metric="euclidean"$'):
        geohost.Index([[0, 0]], metric="geo", box=1)
    with pytest.raises(ValueError, match='^units: [^:]*"furlong"'):
        geohost.Index([[0, 0]], metric="geo", units="furlong")


def test_an_error_carries_its_cause_apart_from_its_place():
    with pytest.raises(ValueError, match="^points: row 1: weight -1 ") as raised:
        geohost.Index([[0], [1]], [1, -1])
    assert _errors.cause_of(pickle.loads(pickle.dumps(raised.value))).startswith("weight -1 ")
    assert _errors.cause_of(ValueError("points: row 1: ours")) == "points: row 1: ours"


def test_no_code_searches_the_text_of_an_error():
    search = re.compile(r"str\(error\)\.|\bin str\(error\)|\bre\.\w+\(.*str\(error\)|error\.args")
    assert search.search('re.sub("^row", "", str(error))')
    sources = list(Path(geohost.__file__).parent.rglob("*.py"))
    assert sources and [source.name for source in sources if search.search(source.read_text())] == []
