"""Runs the tests of SciPy's own trees, as installed with SciPy, with geohost's classes in their place."""

import importlib.util
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import pytest

import geohost

LEAST_PASSING = 122

# The tests that fail, and why. docs/python.md lists these differences.
DIFFERENCES = {
    "test_ckdtree_view": "walks the nodes from cKDTree.tree",
    "test_kdtree_tree_access": "walks the nodes from KDTree.tree",
    "test_multithreaded_tree_access": "walks the nodes from KDTree.tree",
    "test_kdtree_comparisons": "sorts instances of KDTree.node",
    "test_kdtree_duplicated_inputs": "wants exactly three nodes, and reads the rows of two",
    "test_kdtree_weights": "reads the weight of each node from the private _build_weights",
    "test_kdtree_nan": "wants data that is not finite refused, where its rows are left out",
    "test_nonfinite_inputs_gh_18223": "wants data that is not finite refused, where its rows are left out",
    "test_return_sorted_None": "wants a lone list in the order that return_sorted=False gives, where it ascends",
    "test_immutable": "wants attributes and their arrays read-only, which would break programs that write to them",
}

# Most cases come once for each class. KDTree inherits all its methods, so such a case runs for it alone.
RUNNER = """
import sys, geohost, pytest, scipy.spatial

class WithoutTwins:
    def pytest_collection_modifyitems(self, items):
        names = {item.nodeid for item in items}
        items[:] = [item for item in items
                    if "cKDTree" not in item.nodeid or item.nodeid.replace("cKDTree", "KDTree") not in names]

scipy.spatial.KDTree, scipy.spatial.cKDTree = geohost.KDTree, geohost.cKDTree
sys.exit(pytest.main(sys.argv[1:], plugins=[WithoutTwins()]))
"""


def scipy_tests():
    spec = importlib.util.find_spec("scipy")
    path = spec and Path(spec.origin).parent / "spatial" / "tests" / "test_kdtree.py"
    if path and path.exists() and tuple(map(int, metadata.version("scipy").split(".")[:2])) >= (1, 18):
        return path
    reason = "this needs SciPy 1.18 or later, with its spatial/tests/test_kdtree.py"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def test_scipy_suite(tmp_path):
    report, settings = tmp_path / "report.xml", tmp_path / "pytest.ini"
    settings.write_text("[pytest]\n")
    # The suite runs in a process of its own, so that other tests still compare with SciPy's real classes.
    search_path = [str(Path(geohost.__file__).parent.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    run = subprocess.run(
        [sys.executable, "-B", "-c", RUNNER, str(scipy_tests()), "-q", "--tb=short", "-c", str(settings),
         "--noconftest", "-p", "no:cacheprovider", f"--junitxml={report}"],
        cwd=tmp_path, env={**os.environ, "PYTHONPATH": os.pathsep.join(search_path)}, capture_output=True, text=True)
    output = run.stdout + run.stderr
    assert report.exists(), output
    passed, failed = 0, set()
    for case in ElementTree.parse(report).iter("testcase"):
        if case.find("failure") is not None or case.find("error") is not None:
            failed.add(case.get("name").partition("[")[0])
        elif case.find("skipped") is None:
            passed += 1
    # SciPy's own classes would pass the listed tests, so this also shows that ours took their place.
    assert failed == set(DIFFERENCES), output
    assert passed >= LEAST_PASSING, output
