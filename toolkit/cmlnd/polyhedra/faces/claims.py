"""The claims of a verdict that witnesses cannot prove, since each says that some point does not exist."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from cmlnd.exact.budget import Budget
from cmlnd.exact.row import Row
from cmlnd.exact.sparse import Constraint, Sparse, combine
from cmlnd.polyhedra.faces.oracle import Oracle

EMPTY = "the polytope has no point"
VALID = "no point violates the inequality"
NO_FACE = "no point meets it with equality"
FACE = "the face has no point outside the hull of its witnesses"
POLYTOPE = "the polytope's equations hold at all its points"


def claims(face: Any) -> tuple[str, ...]:
    if face.dimension == -1:
        return (EMPTY,)
    unfinished = face.dimension is None and face.face_dimension not in (None, -1)
    made = {VALID: face.valid, NO_FACE: face.face_dimension == -1, FACE: face.equations or unfinished}
    return tuple(claim for claim, is_made in {**made, POLYTOPE: face.polytope_equations}.items() if is_made)


def holds(claim: str, face: Any, oracle: Oracle, budget: Budget) -> bool:
    """Decide a claim of a finished verdict by listing projections. `LimitError` if one of them is too large."""
    row = oracle.constraint(face.row)
    if claim in (FACE, POLYTOPE):
        within, equations = ([row.reversed()], face.equations) if claim == FACE else ([], face.polytope_equations)
        questions = [[*within, other] for other in _departures(equations, oracle)]
    else:
        questions = [{EMPTY: [], VALID: [row.violated()], NO_FACE: [row.reversed()]}[claim]]
    return not any(len(oracle.listed(rows, [], budget)) for rows in questions)


def _departures(equations: Sequence[Row], oracle: Oracle) -> Iterator[Constraint]:
    """Rows, one of which holds at any point that breaks one of `equations`."""
    fixed: Sparse = {}
    total = 0
    for equation in map(oracle.constraint, equations):
        sides = equation, equation.reversed()
        least = [sum(min(c * end for end in oracle.bounds(j)) for j, c in side.terms.items()) for side in sides]
        # A left side that sits at its least can only rise, so one question about their sum covers all of these.
        if (side := next((side for side, low in zip(sides, least) if low == side.bound), None)) is None:
            yield from (side.violated() for side in sides)
        else:
            fixed, total = combine(fixed, side.terms), total + side.bound
    if fixed:
        yield Constraint(fixed, total).violated()
