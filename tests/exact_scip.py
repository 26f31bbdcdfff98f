"""Our optima against SCIP in exact rational arithmetic, on the model that `write_model` writes.

That build of SCIP is not on PyPI, so `./run test` leaves this file out, and `.ci/check-exact` runs it.
"""

import re
import subprocess
from fractions import Fraction

import pytest

import cmlnd
from solving import answer, optima
from strategies import wide_instance

QUICK = ("decimal-2", "decimal-8", "dear-fibre-a", "dear-subband-a")  # dear-fibre-b takes it minutes
STORED = [case for case in optima("corner") + optima("wide") if case.id in QUICK]


def exact_optimum(instance, path):
    cmlnd.write_model(instance, path)
    commands = f"set exact enable true display parameters read {path} optimize display solution quit"
    log = subprocess.run(["scip", "-c", commands], capture_output=True, text=True, check=True).stdout
    assert "exact/enable = TRUE" in log
    if "problem is solved [infeasible]" in log:
        return "infeasible"
    assert "problem is solved [optimal solution found]" in log
    return Fraction(re.search(r"^objective value:\s+(\S+)", log, re.MULTILINE)[1])


@pytest.mark.parametrize(("instance", "optimum"), STORED)
def test_wide_and_decimal_costs(instance, optimum, tmp_path):
    assert answer(cmlnd.solve(instance)) == exact_optimum(instance, tmp_path / "model.lp") == optimum


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(10))
def test_costs_and_demands_of_many_digits(seed, suffix, tmp_path):
    instance = wide_instance(seed, nodes=3, demands=4)
    assert answer(cmlnd.solve(instance)) == exact_optimum(instance, tmp_path / f"model.{suffix}")
