"""What the solver's tests share."""

import csv
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import pytest

import brute_force
import cmlnd
from cmlnd.solver.heuristic.primal import Primal

DATA = Path(__file__).parent / "data"


def optima(folder):
    """Parameters for a test: each instance of a folder, with its optimum or "infeasible"."""
    _, *rows = csv.reader((DATA / folder / "optima.csv").read_text().splitlines())
    return [
        pytest.param(cmlnd.read(DATA / folder / f"{name}.json"), text if text.isalpha() else Fraction(text), id=name)
        for name, text in rows
    ]


def answer(result):
    return result.solution.cost if result.status == "optimal" else result.status


def truth(instance):
    optimum = brute_force.optimum(instance)
    return "infeasible" if optimum is None else optimum


def unaided(instance, **options):
    """With no heuristic, a bound or a fixing that is too strong loses the optimum instead of merely confirming it."""
    with patch.object(Primal, "begin"), patch.object(Primal, "visit"):
        return cmlnd.solve(instance, **options)
