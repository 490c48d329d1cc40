"""Dense linear algebra in plain loops, whose rounding, unlike LAPACK's, is the same on any CPU."""

import math

import numpy as np

from exdirect.support.arrays import Floats
from exdirect.support.jit import helper, kernel

TINY = 1e-300
"""Keeps a divisor, or the argument of a logarithm, off zero."""
_SWEEPS = 8
"""Jacobi's method converges quadratically, so a few sweeps reach the rounding error."""
_NEGLIGIBLE = 1e-9
"""An entry this small beside its two diagonal entries needs no rotation."""


@helper
def dot(a: Floats, b: Floats) -> float:
    """The scalar product, over the length of `a`."""
    # Two sums, which the processor can add side by side.
    even = odd = 0.0
    for pair in range(len(a) // 2):
        even += a[2 * pair] * b[2 * pair]
        odd += a[2 * pair + 1] * b[2 * pair + 1]
    if len(a) % 2:
        even += a[len(a) - 1] * b[len(a) - 1]
    return even + odd


@helper
def norm(vector: Floats) -> float:
    """The Euclidean length, also where the squares would overflow or vanish."""
    largest, total = 0.0, 0.0
    for entry in vector:
        largest = max(largest, abs(entry))
    for entry in vector:
        total += (entry / largest) ** 2
    return largest * math.sqrt(total) if largest else 0.0


@helper
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    """`target += factor * source`, over the length of `source`."""
    for index in range(len(source)):
        target[index] += factor * source[index]


@helper
def predict(step: Floats, gradient: Floats, hessian: Floats) -> float:
    """A quadratic's change over `step`."""
    change = 0.0
    for axis in range(len(step)):
        change += step[axis] * (gradient[axis] + 0.5 * dot(step, hessian[axis]))
    return change


@helper
def cholesky(matrix: Floats) -> bool:
    """Overwrite the lower triangle with its factor L; False if it is not positive definite."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = matrix[row, column] - dot(matrix[row, :column], matrix[column])
            if column < row:
                matrix[row, column] = rest / matrix[column, column]
            elif rest > 0:
                matrix[row, row] = math.sqrt(rest)
            else:
                return False
    return True


@helper
def solve_lower(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with L⁻¹·vector."""
    for row in range(len(vector)):
        vector[row] = (vector[row] - dot(vector[:row], factor[row])) / factor[row, row]


@helper
def solve_upper(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with L⁻ᵀ·vector."""
    for row in range(len(vector) - 1, -1, -1):
        vector[row] /= factor[row, row]
        add_multiple(vector, -vector[row], factor[row, :row])


@kernel
def product(left: Floats, right: Floats) -> Floats:
    """The matrix product."""
    result = np.zeros((len(left), right.shape[1]))
    for row in range(len(left)):
        for inner in range(len(right)):
            add_multiple(result[row], left[row, inner], right[inner])
    return result


@kernel
def transposed(matrix: Floats) -> Floats:
    """The transpose, stored by rows."""
    result = np.zeros((matrix.shape[1], len(matrix)))
    for row in range(len(matrix)):
        for column in range(matrix.shape[1]):
            result[column, row] = matrix[row, column]
    return result


@kernel
def eigen(symmetric: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, and the eigenvectors as rows, by Jacobi's rotations."""
    n = len(symmetric)
    matrix, vectors, values = transposed(symmetric), np.zeros((n, n)), np.zeros(n)
    for axis in range(n):
        vectors[axis, axis] = 1.0
    for _ in range(_SWEEPS):
        for i in range(n):
            for j in range(i):
                if not abs(matrix[i, j]) > _NEGLIGIBLE * min(abs(matrix[i, i]), abs(matrix[j, j])):
                    continue
                cotangent = (matrix[j, j] - matrix[i, i]) / (2 * matrix[i, j])
                tangent = math.copysign(1, cotangent) / (abs(cotangent) + math.hypot(cotangent, 1))
                cosine = 1 / math.sqrt(1 + tangent * tangent)
                sine = tangent * cosine
                for k in range(n):
                    a, b = matrix[k, i], matrix[k, j]
                    matrix[k, i], matrix[k, j] = cosine * a - sine * b, sine * a + cosine * b
                for rows in (matrix, vectors):
                    for k in range(n):
                        a, b = rows[i, k], rows[j, k]
                        rows[i, k], rows[j, k] = cosine * a - sine * b, sine * a + cosine * b
    for axis in range(n):
        values[axis] = matrix[axis, axis]
    return values, vectors
