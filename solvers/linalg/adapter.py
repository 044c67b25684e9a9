"""An adapter that makes anyone's operator safe for the solvers."""

import warnings
from collections.abc import Callable
from functools import cached_property, partial
from operator import matmul
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

Product = Callable[[np.ndarray], np.ndarray]

DOUBLE_GAP, LARGEST_GAP = 1e-11, 1e-3
"""The `adjoint_gap` that rounding explains in double precision, and in any precision."""
HARMLESS_GAP = 1e-6
NO_RMATVEC = (
    "This method needs products with Aᵀ, and A has no rmatvec. Give it one, or use 'tsvd', 'tikhonov' or, "
    "if A is square, 'gmres'."
)


class OperatorAdapter(LinearOperator):
    """A user's operator as a `LinearOperator` whose products are new vectors of doubles.

    The operator needs only `shape`, and `matvec` on one flat vector. It may write to its input, return the same buffer
    each time, or work in single precision.
    """

    def __init__(self, operator: Any) -> None:
        super().__init__(np.float64, operator.shape)
        self.operator = operator
        for name in "tocsr", "nonzeros":  # which save forming A column by column
            if hasattr(operator, name):
                setattr(self, name, getattr(operator, name))

    def _matvec(self, x: np.ndarray) -> np.ndarray:
        return product_of_copy(self.operator.matvec, x)

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        return self.transposed_product(y)

    def _matmat(self, X: np.ndarray) -> np.ndarray:
        return np.array([self._matvec(x) for x in X.T]).reshape(X.shape[1], self.shape[0]).T

    @cached_property
    def sample(self) -> np.ndarray:
        """A x for a random x, as the operator gave it."""
        return np.array(self.operator.matvec(random_vectors(self.shape[1])[0]))

    @cached_property
    def tolerance(self) -> float:
        """The `adjoint_gap` that the operator's rounding explains.

        Its dtype need not tell how it computes, so the rounding is measured too, as the failure of A to be linear.
        """
        x, y = random_vectors(self.shape[1], self.shape[1])
        of_sum = self @ (x + y)
        measured = np.linalg.norm(of_sum - self @ x - self @ y) / (np.linalg.norm(of_sum) or 1.0)
        declared = (machine_epsilon(getattr(self.operator, "dtype", None)), machine_epsilon(self.sample.dtype))
        return float(np.clip(30 * max(float(measured), *declared), DOUBLE_GAP, LARGEST_GAP))

    @cached_property
    def transposed_product(self) -> Product:
        """The function y ↦ Aᵀy. It is tested at its first use, so a method that needs none meets no complaint."""
        rmatvec = find_rmatvec(self.operator)
        if rmatvec is None:
            if self.shape[0] == self.shape[1] and adjoint_gap(self._matvec, self._matvec, self.shape) <= self.tolerance:
                return self._matvec
            raise ValueError(NO_RMATVEC)
        product = partial(product_of_copy, rmatvec)
        gap = adjoint_gap(self._matvec, product, self.shape)
        if not (gap <= HARMLESS_GAP or gap <= self.tolerance):
            warnings.warn(
                f"A's rmatvec is not the adjoint of its matvec: yᵀ(Ax) and xᵀ(Aᵀy) differ by {gap:.2g} of their usual "
                "size. Methods that use Aᵀ may not converge, and LSQR's residual norms are not those of its iterates.",
                stacklevel=1,
            )
        return product


def product_of_copy(product: Product, x: np.ndarray) -> np.ndarray:
    """Return product(x) as a new flat vector of doubles. The operator gets a copy of x, which it may write to."""
    return np.asarray(product(np.array(x, dtype=float).ravel())).real.astype(float).ravel()


def find_rmatvec(operator: Any) -> Product | None:
    """Return y ↦ Aᵀy by `rmatvec` or `T`, whichever works. SciPy's operators have both, even where neither does."""
    for name in "rmatvec", "T":
        try:
            if hasattr(operator, name):
                product = operator.rmatvec if name == "rmatvec" else partial(matmul, operator.T)
                product(np.zeros(operator.shape[0]))
                return product
        except NotImplementedError:
            continue
    return None


def adjoint_gap(forward: Product, backward: Product, shape: tuple[int, int]) -> float:
    """Return |yᵀ(Ax) − xᵀ(By)| over its size for unrelated A and B, on random x and y. It is 0 if B = Aᵀ."""
    x, y = random_vectors(shape[1], shape[0])
    Ax, By = forward(x), backward(y)
    return float(abs(y @ Ax - x @ By) / (np.linalg.norm(Ax) + np.linalg.norm(By) or 1.0))


def random_vectors(*lengths: int) -> list[np.ndarray]:
    random = np.random.RandomState(0)
    return [random.standard_normal(length) for length in lengths]


def machine_epsilon(dtype: Any) -> float:
    """Return the machine epsilon of a floating type, and 0 for any other."""
    return float(np.finfo(np.dtype(dtype)).eps) if np.issubdtype(dtype, np.floating) else 0.0
