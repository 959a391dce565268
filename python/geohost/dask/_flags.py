"""The command's flags, which are those of the Go command line wherever it has them."""

import argparse
import csv
import math
from collections.abc import Sequence
from typing import Any, NoReturn

from dask.utils import parse_bytes

from .. import __version__
from ._cluster import LEAST_MEMORY

# The flags that are keys of a pipeline's data. Those of the first group apply to the query files too.
_SHARED_KEYS = ("skip_invalid", "delimiter", "header", "decimal", "encoding")
_SOURCE_KEYS = ("cols", "drop", "weight_col", "metric", "box", "units", "sphere_radius", "input_format", "frame")

_EXAMPLES = """examples:
  geohost-dask kth 'tiles/*.las' -k 100 -o out/
  geohost-dask count places/ -r 500m,2km --workers 4 --memory-limit 2GB -o out/
  geohost-dask knn stars/ -k 5 --queries targets/ --scheduler tcp://127.0.0.1:8786 -o out/

After an interruption, the same command writes only the files that are missing."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _numbers(text: str) -> list[float]:
    return [_number(part) for part in text.split(",")]


def _positive(text: str) -> float:
    if not 0 < _number(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return float(text)


def _count(text: str) -> int:
    if not _positive(text).is_integer():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(float(text))


def _names(text: str) -> list[str]:
    return next(csv.reader([text]), [])


def _box(text: str) -> list[float]:
    return [0] if text.strip().lower() == "none" else _numbers(text)


def _memory(text: str) -> int:
    try:
        size = int(parse_bytes(text))
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size, such as 2GB") from None
    if size < LEAST_MEMORY:
        raise argparse.ArgumentTypeError(f"{text!r} is too little: a worker needs {LEAST_MEMORY // 10**6}MB")
    return size


def _add_common(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="+", metavar="SOURCE", help="files, globs or folders of like files")

    flag = parser.add_argument_group("the queries").add_argument
    flag("--queries", nargs="+", action="extend", metavar="FILES", help="query points (default the source's own rows)")
    flag("--query-cols", type=_names, action="extend", metavar="A,B", help="the coordinate columns of --queries")
    flag("--exclude-self", action="store_true", help="leave each row out of its own answer")

    flag = parser.add_argument_group("the output").add_argument
    flag("-o", "--out", required=True, metavar="DIR", help="the folder that gets a Parquet file for each query file")
    flag("--overwrite", action="store_true", help="replace the results of an earlier run in DIR")
    flag("-q", "--quiet", action="store_true", help="leave out notes and progress")
    flag("--stats", action="store_true", help="report the rows, the tiles, and what passed between tiles")

    flag = parser.add_argument_group("the cluster").add_argument
    flag("--workers", type=_count, metavar="N", help="local worker processes (default one for each core)")
    flag("--memory-limit", type=_memory, metavar="SIZE",
         help="the memory of each worker with its Go child, such as 2GB (default a share of the machine's)")
    flag("--spill-dir", metavar="DIR", help="where local workers put what does not fit (default a temporary folder)")
    flag("--scheduler", metavar="ADDRESS", help="join this Dask cluster instead of starting one")
    flag("--tile-rows", type=_count, metavar="N", help="the rows in a tile (default what suits the workers' memory)")

    flag = parser.add_argument_group("the data").add_argument
    flag("--cols", type=_names, action="extend", metavar="A,B", help="the coordinate columns")
    flag("--drop", type=_names, action="extend", metavar="A,B", help="columns that are not coordinates")
    flag("--weight-col", metavar="COL", help="the column of weights")
    flag("--metric", help="euclidean, manhattan, chebyshev, geo or sky (default by the files' CRS or columns)")
    flag("--box", type=_box, metavar="LENGTHS", help="a periodic box: one length, one for each axis, or none")
    flag("--units", metavar="UNIT", help="the unit of distances and bare radii under geo and sky, such as m or arcsec")
    flag("--sphere-radius", type=_positive, metavar="R", help="the sphere's radius under geo (default the Earth's)")
    flag("--input-format", metavar="FORMAT", help="SOURCE's format, such as xyz, where its names do not tell")
    flag("--frame", type=int, metavar="N", help="the frame to read from each trajectory, from 0")
    flag("--skip-invalid", action="store_true", default=None, help="drop bad rows, and keep the numbers of the rest")
    flag("--delimiter", metavar="C", help="the character between the fields of text files (default detected)")
    flag("--header", metavar="yes|no", help="whether text files start with column names (default detected)")
    flag("--decimal", metavar="MARK", help="the decimal mark of text files: . or , (default detected)")
    flag("--encoding", help="the encoding of text files, such as windows-1250 (default detected)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="geohost-dask", description="Exact answers on data larger than memory.", epilog=_EXAMPLES)
    parser.add_argument("--version", action="version", version=f"geohost-dask {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        usage = f"geohost-dask {name} SOURCE... -o DIR [flags]"
        added = commands.add_parser(name, help=summary, description=f"Find {summary}.", usage=usage, epilog=_EXAMPLES)
        _add_common(added)
        return added

    flag = command("kth", "the distance to the k-th nearest row").add_argument
    flag("-k", "--k", type=_numbers, action="extend", required=True, metavar="K[,K...]", help="the ranks")
    flag = command("knn", "the k nearest rows").add_argument
    flag("-k", "--k", type=_count, required=True, help="the number of neighbours")
    flag = command("count", "the number or weight of rows within a radius").add_argument
    flag("-r", "--radius", dest="r", type=_names, action="extend", required=True, metavar="R[,R...]",
         help="the radii, such as 2.5 or 500m")
    flag = command("density", "a measure of density").add_argument
    flag("-k", "--k", type=_number, help="the rank (default the weight of ceil(sqrt(n)) average rows)")
    flag("--measure", choices=("knn", "dtm", "sum"), default="knn", help="the measure (default knn)")
    flag("--power", type=_number, metavar="P", help="the power of dtm or sum (default 2)")
    flag("--log", action="store_true", help="give natural logarithms")
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Returns the flags, or raises ValueError."""
    for name in (argument.partition("=")[0] for argument in arguments):
        if name in ("--filter", "--query-filter", "--by"):
            raise ValueError(f"{name}: geohost-dask does not take it yet; geohost does")
    flags = _parser().parse_args(arguments)
    if not flags.out:
        raise ValueError("-o: the folder's name is empty")
    if flags.query_cols and not flags.queries:
        raise ValueError("--query-cols: needs --queries")
    if flags.exclude_self and flags.queries:
        raise ValueError("--exclude-self: needs the source's own rows as the queries, not --queries")
    if flags.scheduler is not None and (flags.workers or flags.memory_limit or flags.spill_dir):
        raise ValueError("--workers, --memory-limit and --spill-dir describe a local cluster, not that of --scheduler")
    return flags


def _given(flags: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(flags, name) for name in names if getattr(flags, name, None) is not None}


def source_keys(flags: argparse.Namespace) -> dict[str, Any]:
    """Returns the keys of a pipeline's data that describe SOURCE."""
    return _given(flags, _SHARED_KEYS + _SOURCE_KEYS)


def query_keys(flags: argparse.Namespace) -> dict[str, Any]:
    """Returns the keys of a pipeline's data that describe --queries."""
    return _given(flags, _SHARED_KEYS) | ({"cols": flags.query_cols} if flags.query_cols else {})


def settings(flags: argparse.Namespace) -> dict[str, Any]:
    """Returns every flag that the answers depend on, by its name on the command line."""
    asked = _given(flags, ("k", "r", "measure", "power", "log", "exclude_self", "query_cols")) | source_keys(flags)
    named = {("-" if len(name) == 1 else "--") + name.replace("_", "-"): value for name, value in asked.items()}
    return {"the command": flags.command, **named}
