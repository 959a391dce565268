"""The command geohost-dask, which answers a question on files and writes a Parquet file for each."""

import argparse
import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import distributed

from .. import _pipeline
from .._errors import Error, cause_of
from .._files import first_with_rows, list_files
from . import _cluster, _flags, _signals
from ._console import Console
from ._engine import Run
from ._folder import Folder, without_results
from ._outputs import Layout, Writer
from ._questions import Count, Density, Knn, Kth
from ._sets import Files
from ._stages import Stages


def main(arguments: Sequence[str]) -> int:
    """Runs the command, and returns the exit status that the Go command line would."""
    console = Console()
    # Dask's logs and warnings are silenced, as any failure that matters also raises an exception.
    logging.disable(logging.CRITICAL)
    warnings.simplefilter("ignore")
    try:
        with _signals.interruptible():
            flags = _flags.parse(arguments)
            console.quiet = flags.quiet
            _execute(flags, console)
        return 0
    except KeyboardInterrupt:
        console.say("interrupted; run it again, without --overwrite, to write only the files that are missing")
        return 130
    except (ValueError, FileNotFoundError, NotADirectoryError, PermissionError) as error:
        console.fail(str(error))
        return 2
    except distributed.KilledWorker:
        console.fail("workers died repeatedly on one task, most likely for want of memory; "
                     "give them more, or lower --tile-rows")
        return 1
    except Exception as error:
        console.fail(str(error) if isinstance(error, (Error, OSError)) else f"{type(error).__name__}: {error}")
        return 1


def _execute(flags: argparse.Namespace, console: Console) -> None:
    source = _inputs(flags.source, flags.out)
    queries = _inputs(flags.queries, flags.out) if flags.queries else []
    folder = Folder(flags.out, _flags.settings(flags), source, queries)
    total = len(folder.names)
    with folder.opened(flags.overwrite):
        if not folder.missing:
            console.note(f"nothing to do: {flags.out} has {total} of {total} files")
            return
        if len(folder.missing) < total:
            console.note(f"resuming: {flags.out} has {total - len(folder.missing)} of {total} files")
        if flags.scheduler is None:
            cluster = _cluster.local(flags.workers, flags.memory_limit, flags.spill_dir, flags.out, console)
        else:
            cluster = _cluster.joined(flags.scheduler, console)
        wanted = len(folder.missing)
        with cluster as client:
            for worker, sees in client.run(os.path.isdir, folder.scratch).items():
                if not sees:
                    raise ValueError(f"-o: the worker {worker} does not see {os.path.abspath(flags.out)}; "
                                     "the files must be on a file system that all share")
            _answer(flags, source, queries, folder, console)
    console.note(f"wrote {wanted} of {total} files to {flags.out}")


def _inputs(patterns: Sequence[str], out: str) -> list[str]:
    """Lists the files that some arguments name."""
    paths: list[str] = []
    for pattern in patterns:
        if pattern == "-":
            raise ValueError("the workers cannot read standard input; give files")
        paths += without_results(list_files(pattern), out)
    return paths


def _answer(flags: argparse.Namespace, source: list[str], queries: list[str], folder: Folder, console: Console) -> None:
    def report(stage: str, done: int, total: int) -> None:
        _signals.check()
        console.progress(stage, done, total)

    data = Files(source, _flags.source_keys(flags), from_flags=True)
    question, layout = _question(flags, data)
    asked = Files(queries, _flags.query_keys(flags), from_flags=True) if queries else None
    run = Run(question, data, asked, tile_rows=flags.tile_rows, report=report)
    for note in run.notes:
        console.note(note)
    for warning in run.warnings:
        console.warn(warning)
    Writer(asked or data, layout, folder, console).write(run)
    if flags.stats:
        console.say(", ".join(f"{name} {value}" for name, value in run.statistics.items()))


def _question(flags: argparse.Namespace, data: Files) -> tuple[Kth | Knn | Count | Density, Layout]:
    if flags.command == "kth":
        return Kth(flags.k, flags.exclude_self), Layout("kth", flags.k)
    if flags.command == "knn":
        return Knn(flags.k, flags.exclude_self), Layout("knn")
    if flags.command == "density":
        return Density(flags.k, flags.measure, flags.power, flags.log, flags.exclude_self), Layout("density")
    try:
        radii = [float(text) for text in flags.r]
    except ValueError:
        radii = _converted(flags.r, _space_of(data))
    return Count(radii, flags.exclude_self), Layout("count", radii)


def _space_of(data: Files) -> Mapping[str, Any]:
    """Returns the settings of a set's space, such as its metric and units. The first file with rows decides them."""
    first = Files([first_with_rows(data.paths, data.keys, from_flags=True)], data.keys, from_flags=True)
    first.survey(Stages(None), None)
    return first.space.keys


def _converted(radii: Sequence[str], space: Mapping[str, Any]) -> list[float]:
    """Converts radii such as "500m" to the space's unit.

    Only Go knows the units, so this runs a count around a single point and reads the radii from its result.
    """
    keys = {key: value for key, value in space.items() if key != "box"}
    # The column r appears only where there are several radii.
    job = {"op": "count", "oracle": "point", "with": {"r": ",".join([*radii, "0"])}}
    pipeline = {"data": {"point": {"points": [[0, 0]], **keys}}, "oracles": {"point": {"data": "point"}}, "jobs": [job]}
    try:
        return [float(radius) for radius in _pipeline.run(pipeline)[0]["r"][:-1]]
    except ValueError as error:
        raise ValueError(f"-r: {cause_of(error)}") from None
