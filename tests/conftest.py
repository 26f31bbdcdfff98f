import signal

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import cmlnd
from cmlnd.solver import Progress, Result, TreeNode

# A shell starts a background job with SIGINT ignored, and the commands that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

ODD = ["a_b & <c>", "</script><b>bold</b>", r"=\x $1$ %{y}", "plain"]


@pytest.fixture(scope="session")
def odd():
    """A run written out by hand, on a line of four nodes whose names are markup."""
    a, b, c, d = ODD
    demands = [(a, b, 4), (b, d, 4), (a, d, 5), (a, b, 7)]
    instance = cmlnd.Instance(ODD, [(a, b), (b, c), (c, d)], demands, 10, [20, 30], virtual_nodes=[a, b, d], name=a)
    design = cmlnd.Solution(instance, [(1, [a, b]), (1, [b, c, d]), (2, [a, b])], [[0], [1], [0, 1], [2]])
    cuts = [{}, {"cutset": 2}, {"cutset": 3, "my_<cut>": 1}, {"cutset": 9, "my_<cut>": 1}]
    history = tuple(map(Progress, [0.1, 0.5, 1, 2], [0, 40, 60, 74], [None, 100, 80, 74], [0, 1, 3, 4], cuts))
    tree = tuple(map(TreeNode, [1, 2, 3, 4], [None, 1, 1, 2], [60, 65, None, 74], ["", "y <= 1", "y >= 2", a]))
    return Result(instance, "paper", "optimal", design, 74, 60, 4, 2, cuts[-1], history=history, tree=tree)


@pytest.fixture(scope="session")
def runs():
    """x solves a and b, y solves a alone and twice as slowly, and z solves nothing."""
    statuses = ["optimal", "optimal", "unknown", "optimal", "feasible", "unknown"]
    seconds = [1, 2, 10, 4, 10, 10]
    return pd.DataFrame({"instance": list("aaabbb"), "method": list("xyzxyz"), "status": statuses, "seconds": seconds})


@pytest.fixture(scope="session")
def gaps():
    frame = pd.DataFrame({"family": ["basic", "cutset", "my_<cut>"], "gap": [0.4, 0.1, 0.05]})
    return frame.assign(converged=[True, True, False])


@pytest.fixture(scope="session")
def plane():
    _, y, _ = cmlnd.symbols()
    return cmlnd.Polytope(cmlnd.small_instance("three-fours-triangle")).project([y["A:B"], y["A:C"]])
