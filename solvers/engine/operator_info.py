"""What is known of A before it is built."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

FLOAT = 8
"""The bytes in a number."""


@dataclass(frozen=True)
class OperatorInfo:
    """A's shape and structure. They decide which stages a method goes through, and what they cost.

    Attributes:
        decomposition: "dense" for an SVD of the matrix, "structured" for one by a fast transform, or None.
        is_blur: Whether A blurs an image, and is never formed.
        stored_numbers: How many numbers it takes to hold A.
        nonzeros: A bound on the entries of A as a sparse matrix.
        why_no_svd: What to say where a decomposition is needed and there is none.
    """

    shape: tuple[int, int]
    symmetric: bool
    decomposition: Literal["dense", "structured"] | None
    _: KW_ONLY
    is_blur: bool = False
    stored_numbers: int = 0
    nonzeros: int = 0
    why_no_svd: str = "This needs A's singular value decomposition."

    @property
    def size(self) -> int:
        return max(self.shape)

    @property
    def has_svd(self) -> bool:
        return self.decomposition is not None

    def vectors(self, count: float) -> int:
        """Return the bytes in that many vectors of the problem's size."""
        return int(FLOAT * count * self.size)
