"""A facet of a cone that cuts off a given vector. A linear program in floats proposes it, for an exact check."""

import numpy as np

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix, as_matrix, basis_and_kernel, times

_TOLERANCE = 1e-7


class Separator:
    """For the cone that `rows` generate, which has their full width as its dimension."""

    def __init__(self, rows: Matrix, budget: Budget) -> None:
        self._rows, self._budget = rows, budget
        # With orthonormal columns and rows of length 1, the tolerance means the same whatever the coordinates are.
        scaled, self._triangle = np.linalg.qr(rows.astype(float))
        self._scaled = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
        self._centre = self._scaled.mean(axis=0)

    def facet(self, vector: Matrix) -> Matrix:
        """The facet that is least on `vector`, for a given value at the centre.

        Raises `FloatingPointError` if floats do not find a facet.
        """
        from scipy.optimize import linprog  # it takes a while

        rows, (size, width) = self._scaled, self._rows.shape
        cost = np.linalg.lstsq(self._triangle.T, vector.astype(float))[0]
        cost /= np.linalg.norm(cost)
        batch, used = 8 * width, np.zeros(size, bool)
        used[np.argsort(-rows @ cost)[: 2 * batch]] = True
        while True:
            self._budget.left()
            # The box holds every valid inequality, and keeps the program bounded until enough rows are in use.
            constraints = -rows[used], np.zeros(used.sum()), [self._centre], [1], (-size * width, size * width)
            found = linprog(cost, *constraints, method="highs-ds", options={"presolve": False})
            if found.x is None:
                raise FloatingPointError
            slack = rows @ found.x
            broken = np.flatnonzero((slack < -_TOLERANCE) & ~used)
            if not len(broken):
                break
            used[broken[np.argsort(slack[broken])[:batch]]] = True
        kernel = as_matrix(basis_and_kernel(self._rows[slack < _TOLERANCE])[1], width)
        values = times(self._rows, kernel.T)
        if len(kernel) != 1 or values.min() < 0 < values.max():
            raise FloatingPointError
        return kernel[0] if values.max() > 0 else -kernel[0]
