"""Runs the manual's Python examples, each page in an interpreter of its own, as a reader would."""

import doctest
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import textwrap
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^ *```python\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
IMPORT = re.compile(r"^(?:>>> )?(?:import (\w+)|from (\w+)[\w.]* import )", re.MULTILINE)
# The package's extras need at least these releases.
FLOORS = {"dask": "2025.5", "sklearn": "1.6"}


def imported(code):
    return {plain or origin for plain, origin in IMPORT.findall(code)}


def examples(page):
    """Return the line number and code of each block, from the first that imports geohost."""
    text = page.read_text("utf-8")
    found = []
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block[1])
        if found or "geohost" in imported(code):
            found.append((text.count("\n", 0, block.start(1)), code))
    return found


def run_examples(page):
    """Run a page's examples as this interpreter's main module, and exit at the first that fails."""
    main = sys.modules["__main__"] = types.ModuleType("__main__")
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for line, code in examples(page):
        test = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), line)
        if not test.examples:
            exec(compile("\n" * line + code, str(page), "exec"), vars(main))
            continue
        test.globs = vars(main)  # The parser would copy them.
        if runner.run(test, clear_globs=False).failed:
            sys.exit(1)


def run_page(page, folder):
    shutil.copytree(ROOT / "examples" / "data", folder / "examples" / "data")
    shutil.copytree(ROOT / "config", folder / "config")
    environment = dict(os.environ)
    for name, first in (("PYTHONPATH", ROOT / "python"), ("PATH", ROOT / "bin")):
        environment[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
    command = [sys.executable, __file__, str(page)]
    return subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600
    )


PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))] if examples(page)]


@pytest.mark.parametrize("page", PAGES, ids=[page.relative_to(ROOT).as_posix() for page in PAGES])
def test_examples_run(page, tmp_path):
    needed = set().union(*(imported(code) for _, code in examples(page))) - {"geohost"}
    missing = sorted(name for name in needed if importlib.util.find_spec(name) is None)
    if missing and not os.environ.get("CI"):
        pytest.skip(f"{page.name} needs {', '.join(missing)}")
    if not os.environ.get("CI"):
        for name in needed & FLOORS.keys():
            pytest.importorskip(name, FLOORS[name])
    result = run_page(page, tmp_path)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "last, complaint",
    [
        (">>> x + y\n3", None),
        (">>> x + y\n4", "line 13"),
        ("assert x == y", "line 13"),
    ],
)
def test_a_wrong_example_fails_at_its_line(last, complaint, tmp_path):
    blocks = ["not Python", "import geohost\nx = 1", ">>> y = 2\n>>> open('examples/data/cities.csv').close()", last]
    page = tmp_path / "page.md"
    page.write_text("".join(f"```python\n{block}\n```\n" for block in blocks))
    result = run_page(page, tmp_path)
    assert (result.returncode == 0) == (complaint is None), result.stdout
    assert (complaint or "") in result.stdout


if __name__ == "__main__":
    run_examples(Path(sys.argv[1]))
