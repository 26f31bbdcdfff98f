"""Inputs at the edge of what the oracle and the theorems cover."""

import pytest

import cmlnd
from cmlnd.inequalities import Row


def test_the_oracle_refuses_terms_too_large_for_its_tolerances():
    """SCIP calls this system infeasible, though it has a point."""
    rows = [Row({name: 1}, sense, bound) for name in "abc" for sense, bound in ((">=", 0), ("<=", 1000))]
    for terms, low, high in [
        ((-6005, -2077, 7032), -564171, -564171),
        ((-6005, 1782, 7033), 1643726, 1643726),
        ((6032, 7433, 7028), 11361295, 11361296),
        ((-6004, 4618, 7032), 3265908, 3265909),
    ]:
        rows += [Row(dict(zip("abc", terms)), ">=", low), Row(dict(zip("abc", terms)), "<=", high)]
    assert all(row.violation({"a": 539, "b": 572, "c": 549}) <= 0 for row in rows)
    with pytest.raises(cmlnd.InputError, match="terms within"):
        cmlnd.LinearSystem(rows, list("abc"), list("abc")).face(Row({"a": 1}, "<=", 0), method="oracle")


def test_a_polytope_too_large_for_the_oracle_is_refused_even_with_no_time():
    polytope = cmlnd.Polytope(cmlnd.complete_instance(12, [4], subbands=4))
    with pytest.raises(cmlnd.LimitError, match="variables in a face's polytope"):
        polytope.face(cmlnd.Cutset({"A"}), time_limit=0)


def test_lifting_lists_projections_where_the_points_are_past_their_limit(monkeypatch):
    instance, cutset = cmlnd.complete_instance(2, [4], subbands=2), cmlnd.Cutset({"A"})
    with monkeypatch.context() as patch:
        patch.setitem(cmlnd.Polytope.array.__kwdefaults__, "time_limit", 0)
        lifted = cmlnd.Polytope(instance).lift(cutset, method="listing")
        patch.setattr(cmlnd.Polytope, "_listing_oracle", lambda *_: None)
        with pytest.raises(cmlnd.LimitError, match="too large to list"):
            cmlnd.Polytope(instance).lift(cutset, method="listing")
    assert cmlnd.Polytope(instance).hull().find(lifted) is not None


@pytest.mark.parametrize(("number", "cut"), [(3, cmlnd.Cutset({"A"})), (4, cmlnd.FlowCutset({"A"}, [("A", "B")]))])
def test_no_demands_are_outside_the_hypotheses(number, cut):
    polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [], subbands=1))
    assert cmlnd.check_theorem(number, polytope, cut).outcome == "outside the hypotheses"
