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
    modules = [f"scipy.sparse.csgraph.tests.test_{name}" for name in ("flow", "matching", "reordering")]
    modules.append("scipy.optimize.tests.test_linear_assignment")
    # The rest of those files test other functions, and SciPy's private helpers.
    selection = "not (cuthill or make_edge_pointers or make_tails or test_add_reverse_edges[a)"
    assert functions_that_ran(modules, selection, tmp_path) == {
        "linear_sum_assignment",
        "maximum_bipartite_matching",
        "maximum_flow",
        "min_weight_full_bipartite_matching",
        "structural_rank",
    }


def test_networkx(tmp_path):
    names = ["flow.tests", "bipartite.tests.test_matching", "tests.test_distance_measures"]
    names += [f"connectivity.tests.test_{name}" for name in ("connectivity", "cuts", "disjoint_paths", "stoer_wagner")]
    names += [f"centrality.tests.test_current_flow_{name}" for name in ("betweenness_centrality", "closeness")]
    modules = [f"networkx.algorithms.{name}" for name in names]
    # The tests build their graphs with functions that only NetworkX has.
    backend = {"NETWORKX_TEST_BACKEND": "ohmflow", "NETWORKX_FALLBACK_TO_NX": "true"}
    ran = functions_that_ran(modules, "(not test_distance_measures or resistance) and not gomory", tmp_path, **backend)
    # In that mode a returned graph must equal NetworkX's own, but a graph has many cut trees.
    trees = ["networkx.algorithms.flow.tests.test_gomory_hu"]
    ran |= functions_that_ran(trees, "gomory", tmp_path, NETWORKX_BACKEND_PRIORITY_GENERATORS="ohmflow")
    assert ran == get_info()["functions"].keys()
