"""The tests that SciPy and NetworkX install, run against ohmflow. upstream.py lists the exclusions."""

import os
import re
import subprocess
import sys

from _ohmflow_networkx_info import get_info
from support import ROOT


def functions_that_ran(modules, selection, folder, **environment):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-rsx",
        "-p",
        "upstream",
        "-p",
        "no:cacheprovider",
        "-k",
        selection,
    ]
    # The child must test the same ohmflow as this process, installed or not.
    path = os.pathsep.join(filter(None, [str(ROOT / "tests"), os.environ.get("PYTHONPATH")]))
    environment = os.environ | environment | {"PYTHONPATH": path}
    done = subprocess.run([*command, "--pyargs", *modules], cwd=folder, env=environment, capture_output=True, text=True)
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    return set(re.findall(r"(\w+)=", re.search("ohmflow ran:.*", done.stdout)[0]))


def test_scipy(tmp_path):
    modules = [f"scipy.sparse.csgraph.tests.{name}" for name in ("test_flow", "test_matching")]
    # The rest of those files test other functions, and SciPy's private helpers.
    selection = "not (min_weight or full_matching or make_edge_pointers or make_tails or test_add_reverse_edges[a)"
    assert functions_that_ran(modules, selection, tmp_path) == {"maximum_flow", "maximum_bipartite_matching"}


def test_networkx(tmp_path):
    names = ["flow.tests", "bipartite.tests.test_matching", "tests.test_distance_measures"]
    names += [f"connectivity.tests.test_{name}" for name in ("connectivity", "cuts", "disjoint_paths", "stoer_wagner")]
    modules = [f"networkx.algorithms.{name}" for name in names]
    # The tests build their graphs with functions that only NetworkX has.
    backend = {"NETWORKX_TEST_BACKEND": "ohmflow", "NETWORKX_FALLBACK_TO_NX": "true"}
    ran = functions_that_ran(modules, "not test_distance_measures or resistance", tmp_path, **backend)
    assert ran == get_info()["functions"].keys()
