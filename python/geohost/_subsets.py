"""Filters and groups. Only a job applies them, so such a question is a pipeline on the data of an Index."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _arrays, _columns
from ._child import child
from ._errors import Error
from ._oracle import Arrays, Oracle, Request, Source
from ._results import Bounds, Kth, Lists, Neighbors
from ._search import places_in_lists
from ._sources import File
from ._wire import Array, Columns, Table

Shape = tuple[int, ...]

# These name the columns that stand for arrays given as arguments.
_LABELS, _RADII = "group", "query radius"


class Subset(NamedTuple):
    """The arguments of a question that choose its rows and groups. Index describes them."""

    filter: str | None = None
    by: Any = None
    query_filter: str | None = None
    query_by: Any = None
    query_columns: Any = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Subset":
        for name in arguments:
            if name not in cls._fields:
                raise TypeError(f"got an unexpected keyword argument {name!r}")
        return cls(**arguments)

    def is_given(self) -> bool:
        return any(value is not None for value in self)


def keys_of(source: Source) -> Mapping[str, Any]:
    """Returns the keys of a source's data, if it has any."""
    return source.space if isinstance(source, Arrays) else source.data if isinstance(source, File) else {}


def with_keys(source: Source, **keys: Any) -> Source:
    """Returns a source whose data has other values for some keys. None removes a key."""
    merged = {key: value for key, value in {**keys_of(source), **keys}.items() if value is not None}
    if isinstance(source, Arrays):
        return source._replace(space=merged)
    if isinstance(source, File):
        return source.with_data(merged)
    raise ValueError("filters and groups need an Index of arrays or of a file of data, as no other has columns")


def describe_groups(source: Source) -> Mapping[str, Any]:
    """Returns the info of all the rows of a source that has groups."""
    if isinstance(source, File):
        return source.describe_groups()
    return Oracle(with_keys(source, by=None)).open().info


def narrowed(source: Source, filter: str | None, by: Any) -> Source:
    """Returns a source with a further filter, and with groups, where those are given."""
    if filter is not None:
        earlier, filter = keys_of(source).get("filter"), _condition(filter, "filter")
        source = with_keys(source, filter=f"({earlier}) and ({filter})" if earlier else filter)
    if by is None:
        return source
    if keys_of(source).get("by"):
        raise ValueError("the index has its groups already; query_by gives those of separate queries")
    return _grouped(source, by, "by")


def _grouped(source: Source, by: Any, argument: str) -> Source:
    """Returns a source with groups, given the names of columns, an array of labels, or a table of them."""
    names = names_in(by, source)
    if names is None:
        names = []
        for label, values in _arrays.columns_of(by) or [(_LABELS, by)]:
            source, name = _with_column(source, str(label), values, argument)
            names.append(name)
    return with_keys(source, by=names)


def _condition(expression: Any, name: str) -> str:
    if not isinstance(expression, str):
        raise TypeError(f'{name} must be an expression such as "kind == 2", not {type(expression).__name__}; '
                        "to filter by a mask, give that as one of the columns")
    if not expression.strip():
        raise ValueError(f"{name}: the condition is empty")
    return expression


def names_in(by: Any, source: Source) -> list[str] | None:
    """Returns the names of columns that an argument lists, or None if it holds labels.

    A list of text holds labels if it has one for each row, unless all of them name columns.
    """
    if isinstance(by, str):
        return [by]
    if not (isinstance(by, (list, tuple)) and by and all(isinstance(name, str) for name in by)):
        return None
    if isinstance(source, Arrays) and len(by) == len(source.points) and not all(_has(source, name) for name in by):
        return None
    return list(by)


def _has(source: Arrays, column: str) -> bool:
    return any(label.lower() == _columns.PREFIX + column.lower() for label, _ in source.named)


def _with_column(source: Source, name: str, values: Any, argument: str) -> tuple[Arrays, str]:
    """Returns a source with one more column, and the unused name that it got."""
    if not isinstance(source, Arrays):
        raise TypeError(f"{argument} can be an array only for an Index of arrays; name a column of the file instead")
    while _has(source, name):
        name += "_"
    added = _columns.column(name, values, argument)
    if len(added[0][1]) != len(source.points):
        raise ValueError(f"{argument} must have one value for each of the {len(source.points)} rows, "
                         f"not {len(added[0][1])}")
    return source._replace(named=[*source.named, *added]), name


def take_host_arguments(op: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Removes and returns the arguments for an op that the host acts on. The op's own parameters keep their names."""
    given = [name for name in arguments if name.removeprefix("host_") in ("select", *Subset._fields)]
    if not given:
        return {}
    declared = Request({"keys": {}, "paramsOf": op}).send(child()).header["result"]
    return {name.removeprefix("host_"): arguments.pop(name) for name in given if name not in declared}


class Jobs:
    """Asks queries of a source by jobs. points has their coordinates on its last axis, or is None for its own rows.

    An answer has a place for every query, or for every row of the data, whether or not that passes the filters.
    """

    def __init__(self, source: Source, subset: Subset, points: Array | None, workers: int) -> None:
        self._source = narrowed(source, subset.filter, subset.by)
        self._workers = workers
        # The shape of separate queries is None for the source's own rows.
        self._shape: Shape | None = None
        self._queries: Source | None = None
        if points is not None:
            self._shape = points.shape[:-1]
            self._queries = self._separate(points, subset)
        elif subset.query_by is not None or subset.query_columns is not None:
            raise ValueError("query_by and query_columns describe separate queries, so they need queries")
        elif subset.query_filter is not None:
            self._queries = with_keys(self._source, filter=_condition(subset.query_filter, "query_filter"))

    def _separate(self, points: Array, subset: Subset) -> Source:
        by, labels = keys_of(self._source).get("by"), subset.query_by
        if labels is not None and not by:
            raise ValueError("query_by needs groups in the index too: give by")
        if by and labels is None and subset.query_columns is None:
            raise ValueError("each query sees only its own group, so give the queries' labels as query_by")
        if self._shape == () and labels is not None and np.ndim(labels) == 0 and subset.query_columns is None:
            labels = [labels]
        elif not _arrays.columns_of(labels) and np.ndim(labels) > 1 and np.shape(labels) == self._shape:
            labels = np.ravel(labels)
        queries: Source = Arrays(points.reshape(-1, points.shape[-1]), named=_columns.named(subset.query_columns))
        if subset.query_filter is not None:
            queries = with_keys(queries, filter=_condition(subset.query_filter, "query_filter"))
        return queries if labels is None else _grouped(queries, labels, "query_by")

    def run(self, keys: Mapping[str, Any], values: Mapping[str, Columns]) -> Table:
        """Returns the table of a job that has those keys, and those arrays for its parameters."""
        job = {**keys, "oracle": "oracle"}
        with self._source.request() as request:
            pipeline: dict[str, Any] = {**request.fields["keys"], "jobs": [job]}
            arrays: dict[str, Columns] = dict(request.arrays)
            fields: dict[str, Any] = {"keys": pipeline}
            if self._queries is not None:
                job["queries"] = "queries"
                entry = dict(keys_of(self._queries))
                if self._shape is not None:
                    assert isinstance(self._queries, Arrays)
                    arrays["queries"] = self._queries.columns()
                elif arrays:
                    fields["sameArrays"] = {"queries": next(iter(arrays))}
                else:
                    entry["path"] = pipeline["data"]["file"]["path"]
                pipeline["data"] = {**pipeline.get("data", {}), "queries": entry}
            return Request(fields, {**arrays, **values}).send(child(), workers=self._workers).tables.get(0, {})

    def _ask(self, op: str, params: Mapping[str, Any]) -> Table:
        return self.run({"op": op, "with": params}, {})

    @property
    def shape(self) -> Shape:
        """The shape of one answer for each query. For a file's own rows, that takes a pass over it."""
        if self._shape is not None:
            return self._shape
        if isinstance(self._source, File):
            return (self._source.span(),)
        assert isinstance(self._source, Arrays)
        return (len(self._source.points),)

    def add_radii(self, radii: Array) -> str:
        """Gives the queries a column with a radius for each, and returns its name."""
        if self._shape is not None:
            assert self._queries is not None
            self._queries, name = _with_column(self._queries, _RADII, radii, "r")
        else:
            self._source, name = _with_column(self._source, _RADII, radii, "r")
        return name

    def spread(self, table: Table) -> Callable[[str], Array]:
        """Returns a function that gives a column of a table with one row for each query, masked where it has none."""
        return _Spread(table, self.shape, ()).masked

    def kth(self, ranks: Array, params: Mapping[str, Any]) -> Kth:
        table = self._ask("kth", {**params, "k": ranks.reshape(-1)})
        spread = _Spread(table, self.shape, ranks.shape)
        return Kth(spread("distance"), spread("lower"), spread("upper"), spread("neighbor", -1))

    def bounds(self, op: str, column: str, params: Mapping[str, Any], each: Shape = ()) -> Bounds:
        spread = _Spread(self._ask(op, params), self.shape, each)
        return Bounds(spread(column), spread("lower"), spread("upper"))

    def columns(self, op: str, params: Mapping[str, Any]) -> "_Spread":
        """Runs an op that gives one row for each query, and returns a function that gives a column by its name."""
        return _Spread(self._ask(op, params), self.shape, ())

    def knn(self, k: int, params: Mapping[str, Any]) -> Neighbors:
        # With unmatched, every query is in the table, which tells an empty list from a row that is no query.
        job = {"op": "knn", "with": {**params, "k": k, "unmatched": True}, "select": ["query", "neighbor", "distance"]}
        table = self.run(job, {})
        spread = _Spread(table, self.shape, (k,))
        distance = spread("distance", np.inf)
        asked = np.zeros(distance.size // k, bool)
        asked[table["query"]] = True
        distance.reshape(-1, k)[~asked] = np.nan
        return Neighbors(distance, spread("neighbor", -1))

    def within(self, params: Mapping[str, Any]) -> Lists:
        table, count = self._ask("within", params), int(np.prod(self.shape))
        starts = np.searchsorted(_query_numbers(table, count), np.arange(count + 1))
        return Lists(table["distance"], table["neighbor"], starts)


def _query_numbers(table: Table, count: int) -> Array:
    """Returns a table's column of queries, which must ascend for each answer to have a place."""
    query = table["query"]
    if len(query) and (query[-1] >= count or (query[1:] < query[:-1]).any()):
        raise Error("the result's rows do not follow the rows of the data, so they fit no array; call run instead")
    return query


class _Spread:
    """Puts the columns of a table in arrays that have some shape for the queries, and another for each one's rows."""

    def __init__(self, table: Table, shape: Shape, each: Shape) -> None:
        count, width = int(np.prod(shape)), int(np.prod(each))
        query = _query_numbers(table, count)
        self._table, self._shape = table, shape + each
        # A table with every row needs only another shape.
        self._cells = None if len(query) == count * width else query * width + places_in_lists(query, count)

    def __call__(self, column: str, blank: float = np.nan) -> Array:
        """Returns a column, with blank wherever the table has no row or an absent value."""
        given: Array = np.ma.filled(self._table[column], blank)
        if self._cells is None:
            return given.reshape(self._shape)
        values = np.full(self._shape, blank, given.dtype)
        values.reshape(-1)[self._cells] = given
        return values

    def masked(self, column: str) -> Array:
        """Returns a column of any type, masked wherever the table has no row or an absent value."""
        given = self._table[column]
        if self._cells is None:
            return given.reshape(self._shape)
        values = np.ma.MaskedArray(np.zeros(int(np.prod(self._shape)), given.dtype), True)
        values[self._cells] = given
        return values.reshape(self._shape)
