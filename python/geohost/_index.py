"""Index: all that geohost can do with one set, on arrays."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _aggregate, _arrays, _columns, _normals, _sources, _subsets
from ._child import child
from ._oracle import Arrays, Oracle, Request, Source
from ._results import Bounds, Kth, Lists, Neighbors
from ._search import full_lists
from ._subsets import Jobs, Subset
from ._wire import Array, Columns, Table

Shape = tuple[int, ...]


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def oracle_of(index: "Index", name: str) -> Oracle:
    """Returns the oracle of an argument that must be an Index."""
    if not isinstance(index, Index):
        raise TypeError(f"{name} must be a geohost.Index, not {type(index).__name__}")
    return index._oracle


def _bounds(answer: Table, shape: Shape) -> Bounds:
    value = answer.get("value", np.empty(0)).reshape(shape)
    if "lower" not in answer:
        return Bounds(value, value, value)
    return Bounds(value, answer["lower"].reshape(shape), answer["upper"].reshape(shape))


class Index:
    """A set of points or balls, with or without weights, that answers proximity queries.

    points has a row for each; a flat array is of points on a line. The arrays are copied. With weights, k is the
    weight that a ball must hold. With radii, the items are balls, and distances are to their surfaces.

    metric is "euclidean", "manhattan", "chebyshev", "geo" (latitude and longitude in degrees; distances in km) or
    "sky" (declination and right ascension; distances in degrees). units and sphere_radius change those distances.
    box makes space periodic: one length, or one for each axis, where 0 leaves that axis open.
    kind names another plugin's oracle in place of the bundled index, and params holds its parameters.
    columns, a mapping or a table, gives the rows named columns of numbers or text. None and NaN are absent values.
    filter is a condition on those columns, which a row must meet to take part. Rows keep their numbers. by makes each
    group of rows a set of its own: it is a column's name, a list of names, or an array or a table of each row's labels.

    Queries have their coordinates on the last axis, and results have the shape of the other axes. queries=None means
    the set's own rows, which exclude_self=True leaves out of their own answers. workers=-1 uses every core.

    Every question also takes filter and by, and these: query_filter, a condition that chooses the queries;
    query_columns, the named columns of separate queries; and query_by, their labels, or the names of those columns.
    Under any filter or groups, queries=None gives an answer for every row of the data, in its order. That of a row
    which is no query is NaN, with the neighbour -1, or an empty list.
    """

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None, radii: ArrayLike | None = None,
                 metric: str = "euclidean", box: ArrayLike | None = None, *, units: str | None = None,
                 sphere_radius: float | None = None, kind: str | None = None,
                 params: Mapping[str, Any] | None = None, columns: Any = None, filter: str | None = None,
                 by: Any = None) -> None:
        rows = _arrays.points(points, "points", copy=True)
        lengths = None if box is None else _arrays.floats(box, "box").reshape(-1).tolist()
        source = Arrays(
            rows, _arrays.per_row(weights, len(rows), "weights"), _arrays.per_row(radii, len(rows), "radii"),
            _given(metric=metric, box=lengths, units=units, sphere_radius=sphere_radius),
            _given(kind=kind, **{"with": params}), _columns.named(columns))
        self._adopt(_subsets.narrowed(source, filter, by))

    def _adopt(self, source: Source) -> None:
        self._source = source
        # Each group has an oracle of its own, which lasts only for a job.
        self._whole = None if _subsets.keys_of(source).get("by") else Oracle(source)
        self._info = _subsets.describe_groups(source) if self._whole is None else self._whole.open().info

    @property
    def _oracle(self) -> Oracle:
        """The one oracle that answers for the index. With groups there is none, so that no answer can ignore them."""
        if self._whole is None:
            raise ValueError("an Index with groups is many sets, so it cannot be saved, sketched or used as one oracle")
        return self._whole

    @classmethod
    def _of(cls, source: Source) -> "Index":
        index = cls.__new__(cls)
        index._adopt(source)
        return index

    @classmethod
    def open(cls, path: "str | os.PathLike[str]", *, kind: str | None = None,
             params: Mapping[str, Any] | None = None, filter: str | None = None, by: Any = None,
             **keys: Any) -> "Index":
        """Opens a saved .geo file, or indexes a file of data in any format that geohost reads.

        keys are those of a pipeline's data, such as cols, weight_col or metric. filter and by name the file's columns.
        """
        source = _sources.File(os.fspath(path), keys, _given(kind=kind, **{"with": params}))
        return cls._of(_subsets.narrowed(source, filter, by))

    @classmethod
    def of_kind(cls, kind: str, *inputs: "Index", **params: Any) -> "Index":
        """Opens any plugin's oracle that takes other oracles, or none, such as "points.union" or "points.sample"."""
        oracles = tuple(oracle_of(each, "each input") for each in inputs)
        index = cls._of(_sources.Derived(oracles, {"kind": kind, "with": params}))
        if inputs and "save" in index._info["offers"]:
            # Its saved form is small and quick to open again, and lets the inputs go.
            index._adopt(_sources.Saved.of(index._oracle))
        return index

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Writes a .geo file, which the command line opens too. It appears only when complete."""
        _sources.save(self._oracle, os.fspath(path))

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._source
        if isinstance(source, _sources.File) and "save" in self._info["offers"] and not self._is_narrowed():
            source = _sources.Saved.of(self._oracle)  # The file may not be where the pickle goes.
        return self._of, (source,)

    @property
    def info(self) -> dict[str, Any]:
        """What the index holds: its kind, dim, metric, rows, weight, what it offers, and a sketch's k and eps."""
        return dict(self._info)

    def __len__(self) -> int:
        return int(self._info["rows"])

    def __repr__(self) -> str:
        return "<geohost.Index {kind}: {rows} rows, {dim}-D, {metric}>".format(**self._info)

    def _is_narrowed(self) -> bool:
        return self._whole is None or "filter" in _subsets.keys_of(self._source)

    def _jobs(self, queries: ArrayLike | None, exclude_self: bool, workers: int,
              arguments: Mapping[str, Any]) -> Jobs | None:
        """Returns what answers a question under filters or groups, or None if the open oracle can."""
        # An oracle's own rows are only those that passed its filter, so their answers would be out of place.
        is_direct = not self._is_narrowed() if queries is None else self._whole is not None
        if is_direct and not arguments:
            return None
        subset = Subset.of(arguments)
        if is_direct and not subset.is_given():
            return None
        points = None if queries is None else self._points(queries, exclude_self)
        return Jobs(self._source, subset, points, _arrays.cores(workers))

    def _queries(self, queries: ArrayLike | None, exclude_self: bool) -> tuple[Columns, Shape]:
        """Returns the columns that state some queries, and the shape of one answer for each."""
        if queries is None:
            return self._own_rows(exclude_self)
        points = self._points(queries, exclude_self)
        return [("points", points.reshape(-1, points.shape[-1]))], points.shape[:-1]

    def _points(self, queries: ArrayLike, exclude_self: bool) -> Array:
        """Returns separate queries, with their coordinates on the last axis."""
        if exclude_self:
            raise ValueError("exclude_self goes by row, so it needs queries=None, the set's own rows")
        points, dim = _arrays.floats(queries, "queries"), self._info["dim"]
        if dim == 1 and points.ndim < 2:
            points = points[..., np.newaxis]
        if points.shape[-1:] != (dim,):
            raise ValueError(f"queries must have {dim} coordinates on their last axis, not the shape {points.shape}")
        return points

    def _own_rows(self, exclude_self: bool) -> tuple[Columns, Shape]:
        if "own-rows" in self._info["offers"]:
            return [("own", np.array([0, len(self), exclude_self], np.int64))], (len(self),)
        if "items" not in self._info["offers"]:
            raise ValueError(f"{self._info['kind']} keeps no rows to use as queries")
        items = self._oracle.ask("items", want=("rows", "points"))
        columns = [("points", items["points"].reshape(-1, self._info["dim"]))]
        if exclude_self:
            columns.append(("exclude", items["rows"]))
        return columns, items["rows"].shape

    def _eps(self, eps: float | None) -> float:
        return float(self._info["eps"] if eps is None else eps)

    def kth(self, queries: ArrayLike | None = None, k: ArrayLike | None = None, eps: float | None = None, *,
            exclude_self: bool = False, workers: int = -1, **subset: Any) -> Kth:
        """Returns the distance to the k-th nearest item, within 1 + eps, without listing k items.

        A list of ranks adds a last axis. eps is 0 by default, and a sketch supplies its own k and eps.
        """
        if k is None:
            held = self._info["k"]
            if not held:
                raise TypeError("k is required")
            k = held[0] if len(held) == 1 else held
        ranks = _arrays.floats(k, "k")
        if ranks.ndim > 1:
            raise ValueError(f"k must be a rank or a list of them, not of the shape {ranks.shape}")
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return jobs.kth(ranks, _given(eps=eps, exclude_self=exclude_self))
        columns, shape = self._queries(queries, exclude_self)
        columns = [*columns, *(("k", rank) for rank in ranks.reshape(-1, 1))]
        answer = self._oracle.ask("kth", columns, self._eps(eps), workers=_arrays.cores(workers))
        shape += ranks.shape
        neighbor = answer["rows"].reshape(shape) if "rows" in answer else np.full(shape, -1, np.int64)
        return Kth(*_bounds(answer, shape), neighbor)

    def count(self, queries: ArrayLike | None, r: ArrayLike, eps: float | None = None, *, each: bool = False,
              exclude_self: bool = False, workers: int = -1, **subset: Any) -> Bounds:
        """Returns the rows, or weight, within a closed radius, as floats.

        A list of radii adds a last axis, unless each=True, which gives each query its own.
        With eps, a value lies between the exact counts at r and (1 + eps) r.
        """
        radii = _arrays.floats(r, "r")
        several = not each and radii.ndim > 0
        if several and radii.ndim > 1:
            raise ValueError(f"r must be a radius or a list of them, not of the shape {radii.shape}")
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            params = _given(eps=eps, exclude_self=exclude_self) | ({"r": radii} if several else self._r(jobs, radii))
            return jobs.bounds("count", "count", params, radii.shape if several else ())
        columns, shape = self._queries(queries, exclude_self)
        if several:
            capability, column = "radial-counts", ("radii", radii)
            shape += radii.shape
        else:
            capability, column = "count", ("radius", self._radius(radii, shape))
        answer = self._oracle.ask(capability, [*columns, column], self._eps(eps), workers=_arrays.cores(workers))
        return _bounds(answer, shape)

    @staticmethod
    def _radius(r: ArrayLike, shape: Shape) -> Array:
        """Returns one radius for all queries, or one for each."""
        radius = _arrays.floats(r, "r")
        if radius.ndim > 0 and radius.shape != shape:
            raise ValueError(f"r must be one radius, or one for each query, of the shape {shape}, not {radius.shape}")
        if radius.ndim > 0 and np.isnan(radius).any():
            raise ValueError(f"query {np.isnan(radius).argmax()}: radius NaN must be finite and not negative")
        return radius.reshape(-1)

    def _r(self, jobs: Jobs, r: ArrayLike) -> dict[str, Any]:
        """Returns a job's parameter for one radius for all queries, or one for each."""
        if np.ndim(r) == 0:
            return {"r": self._radius(r, ()).item()}
        return {"r_col": jobs.add_radii(self._radius(r, jobs.shape))}

    def knn(self, queries: ArrayLike | None, k: int, r: ArrayLike | None = None, *, exclude_self: bool = False,
            workers: int = -1, **subset: Any) -> Neighbors:
        """Returns the k nearest rows, whatever they weigh, on a new last axis. r ends each list at a closed radius."""
        rank = _arrays.floats(k, "k").reshape(-1)
        if k is None or np.ndim(k) or not (1 <= k <= len(self) or len(self) == 0 < k) or k != int(k):
            raise ValueError(f"k must be a whole number from 1 to the set's {len(self)} rows, not {k}")
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return jobs.knn(int(k), {"exclude_self": exclude_self, **({} if r is None else self._r(jobs, r))})
        columns, shape = self._queries(queries, exclude_self)
        columns = [*columns, ("k", rank)]
        n, k = int(np.prod(shape)), int(k)
        if r is None:
            distances, rows = full_lists(self._oracle, columns, n, k, _arrays.cores(workers))
            return Neighbors(distances.reshape(*shape, k), rows.reshape(*shape, k))
        lists = self._list("neighbors", [*columns, ("radius", self._radius(r, shape))], n, workers)
        listed = np.arange(k) < np.diff(lists.starts).reshape(*shape, 1)
        padded = Neighbors(np.full(listed.shape, np.inf), np.full(listed.shape, -1, np.int64))
        padded.distance[listed] = lists.distance
        padded.neighbor[listed] = lists.neighbor
        return padded

    def within(self, queries: ArrayLike | None, r: ArrayLike, *, exclude_self: bool = False,
               workers: int = -1, **subset: Any) -> Lists:
        """Returns the rows within a closed radius, which is one for all queries or one for each."""
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return jobs.within({"exclude_self": exclude_self, **self._r(jobs, r)})
        columns, shape = self._queries(queries, exclude_self)
        return self._list("within", [*columns, ("radius", self._radius(r, shape))], int(np.prod(shape)), workers)

    def _list(self, capability: str, columns: Columns, queries: int, workers: int) -> Lists:
        answer = self._oracle.ask(capability, columns, workers=_arrays.cores(workers))
        none = np.empty(0, np.int64)
        starts = np.searchsorted(answer.get("query", none), np.arange(queries + 1))
        return Lists(answer.get("distances", np.empty(0)), answer.get("rows", none), starts)

    def density(self, queries: ArrayLike | None = None, k: float | None = None, measure: str | None = None,
                eps: float | None = None, *, power: float | None = None, f: str | None = None, log: bool | None = None,
                exclude_self: bool = False, workers: int = -1, **subset: Any) -> Bounds:
        """Returns a measure of density: "knn" by default, "dtm", "sum" or "lof". A density sketch supplies its own."""
        params = _given(k=k, measure=measure, eps=eps, power=power, f=f, log=log)
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return jobs.bounds("density.estimate", "value", {**params, "exclude_self": exclude_self})
        columns, shape = self._queries(queries, exclude_self)
        if "field" in self._info["offers"] and not params:
            return _bounds(self._oracle.ask("field", columns, workers=_arrays.cores(workers)), shape)
        points = None if queries is None else columns[0][1]
        table = self.run("density.estimate", points, workers=workers, exclude_self=exclude_self, **params)
        return _bounds(table, shape)

    def normals(self, k: int | None = None, r: float | None = None, *, queries: ArrayLike | None = None,
                towards: ArrayLike | None = None, features: bool = False, exclude_self: bool = False,
                workers: int = -1, **subset: Any) -> _normals.Normals:
        """Returns the normal and the curvature of the plane that best fits each query's neighbours.

        Those are the k nearest rows, all the rows within r, or with both the k nearest within r. With neither, k is 16.
        Normals point up, or towards a place. features=True adds the measures of shape, and the eigenvalues.
        """
        op, params = "points.normals", _given(k=k, r=r, towards=towards, features=features, exclude_self=exclude_self)
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return _normals.of_columns(jobs.columns(op, params), features)
        _, shape = self._queries(queries, exclude_self)
        table = self.run(op, queries, workers=workers, **params)
        return _normals.of_columns(lambda name: np.ma.filled(table[name], np.nan).reshape(shape), features)

    def thin(self, r: float, priority: ArrayLike | None = None, *, workers: int = -1, **subset: Any) -> Array:
        """Returns, in ascending order, the rows that are left when each is kept unless a kept one is within r.

        Rows take their turns in order, or from the highest priority down. That is a column's name, or a number for
        each row of the data. Ties go by row, and absent values come last.
        """
        Subset.of(subset)  # Any other keyword would be taken for a parameter.
        column = priority if priority is None or isinstance(priority, str) else {"priority": priority}
        table = self.run("points.thin", workers=workers, r=r, **_given(priority=column), **subset)
        return table.get("id", np.empty(0, np.int64))

    def aggregate(self, values: Any, queries: ArrayLike | None = None, k: int | None = None, r: float | None = None,
                  stat: str | Sequence[str] = "mean", idw: float | None = None, *, exclude_self: bool = False,
                  workers: int = -1, **subset: Any) -> Array:
        """Returns a statistic of the values of each query's k nearest rows, those within r, or the nearest within r.

        values has one for each row of the data, or is a column's name. A 2-D array, a table or a list of names adds
        an axis of columns, and a list of statistics a last axis. Those are "mean", "sum", "min", "max", "std",
        "median" and "mode". idw=p weighs each neighbour by distance ** -p. Absent values are left out, and an
        absent result is NaN. A lone "mode" takes text too and keeps the values' type, masked if that has no NaN.
        """
        question = _aggregate.Question(values, stat, self._source)
        params = _given(k=k, r=r, idw=idw, exclude_self=exclude_self, **question.params)
        job = {"op": "density.aggregate", "with": params}
        if jobs := self._jobs(queries, exclude_self, workers, subset):
            return question.answer(jobs.spread(jobs.run(job, question.arrays)))
        points = None if queries is None else self._points(queries, exclude_self)
        table = self._run({**job, "select": question.results}, question.arrays, points, workers)
        shape = (-1,) if points is None else points.shape[:-1]
        return question.answer(lambda column: table[column].reshape(shape))

    def sketch(self, k: ArrayLike, eps: float = 0.1, *, witness: bool | None = None, measure: str | None = None,
               **params: Any) -> "Index":
        """Returns a small index that answers only kth at these ranks, within 1 + eps, and needs no data.

        witness=True makes it name a neighbour too. With a measure it answers density instead.
        params are the kind's others, such as max_cells or power.
        """
        kind = "density.sketch" if measure else "balls.sketch" if self._info["balls"] else "points.sketch"
        return self.of_kind(kind, self, k=k, eps=eps, **_given(witness=witness, measure=measure), **params)

    def run(self, op: str, queries: ArrayLike | None = None, *, workers: int = -1, **params: Any) -> Table:
        """Runs any plugin's algorithm by name, such as "density.dbscan", or an op such as "pairs".

        A parameter that takes columns is given their names, or else an array, or a mapping of them, by row.
        Returns its columns by name. One that lacks some values is a masked array. select chooses them, as a list of
        names or of "new=old", and the arguments for filters and groups apply. An algorithm's parameter keeps its name
        if it is one of those, and host_select, host_filter and so on then stand for ours.
        """
        ours = _subsets.take_host_arguments(op, params)
        arrays = {f"with.{name}": values for name, value in params.items()
                  if (values := _columns.of_parameter(name, value))}
        settings = {name: value for name, value in params.items() if f"with.{name}" not in arrays}
        select = ours.pop("select", None)
        job = _given(op=op, select=[select] if isinstance(select, str) else select, **{"with": settings})
        if jobs := self._jobs(queries, False, workers, ours):
            return jobs.run(job, arrays)
        return self._run(job, arrays, queries, workers)

    def _run(self, keys: Mapping[str, Any], values: Mapping[str, Columns], queries: ArrayLike | None,
             workers: int) -> Table:
        """Returns the table of a job on the open oracle, which has those keys, and those arrays for its parameters."""
        job, arrays = {**keys, "oracle": "index"}, dict(values)
        if queries is not None:
            job["queries"] = "queries"
            arrays["queries"], _ = self._queries(queries, False)
        request = Request({"keys": {"jobs": [job]}}, arrays, {"index": self._oracle})
        return request.send(child(), workers=_arrays.cores(workers)).tables.get(0, {})
