"""What is known of a problem before building it."""

from dataclasses import dataclass
from typing import Any, Literal

from problems.imaging.images import IMAGES, shrunk_shape
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import BadSetting
from semiconv.link.settings import Settings
from semiconv.uploads.store import UploadStore

LARGEST_DECOMPOSITION = 4096**2
"""The limit on the entries of a matrix that is decomposed."""
LARGEST_COMPARISON = 2**23
"""The limit on unknowns × steps for runs that the user did not ask for."""

TOO_COSTLY = "This takes further runs, which cost too much here. Lower the size or the steps: unknowns × steps ≤ 2²³."
NO_SVD = "This needs A's singular value decomposition, and A is too large for one (more than 4096² entries)."
NO_TRUTH = "This needs the true solution, which is not known here."


@dataclass(frozen=True)
class Display:
    """How a vector is shown. An image or a sinogram is `planes` arrays of this shape, each stacked by columns."""

    kind: Literal["curve", "image", "sinogram"] = "curve"
    shape: tuple[int, int] | None = None
    planes: int = 1


@dataclass(frozen=True)
class Traits:
    """What a problem says of itself. None of these follows from another.

    Attributes:
        shape: Of A.
        symmetric: Whether A is.
        decomposition: "dense" for an SVD of the matrix, "structured" for one by a fast transform, or None.
        solution, data: How x and b are shown.
        stored_numbers: How many numbers it takes to hold A.
        why_no_svd: What a panel says where there is no decomposition.
    """

    shape: tuple[int, int]
    symmetric: bool
    decomposition: Literal["dense", "structured"] | None
    solution: Display = Display()
    data: Display = Display()
    has_truth: bool = True
    stored_numbers: int = 0
    notes: tuple[str, ...] = ()
    why_no_svd: str = NO_SVD

    @property
    def size(self) -> int:
        return max(self.shape)

    @property
    def has_svd(self) -> bool:
        return self.decomposition is not None

    @property
    def image_shape(self) -> tuple[int, int] | None:
        return self.solution.shape


def find_traits(settings: Settings, uploads: UploadStore) -> Traits:
    """Raises `MissingUpload` or `BadSetting` if the link names no upload of the right kind."""
    if settings.problem == "upload":
        if settings.upload is None:
            raise BadSetting("upload", "problem=upload needs upload, the id of an uploaded matrix.")
        info = uploads.describe(settings.upload)
        if info.kind == "image":
            raise BadSetting("upload", "upload must be the id of a matrix, and this one is an image's.")
        stored = {"dense": info.shape[0] * info.shape[1], "sparse": 2 * info.nonzeros}.get(info.kind, 2 * info.shape[0])
        shown = Display("image", info.image_shape) if info.image_shape else Display()
        is_small = info.shape[0] * info.shape[1] <= LARGEST_DECOMPOSITION
        decomposition: Any = "structured" if info.kind == "kronecker" else "dense" if is_small else None
        return Traits(info.shape, info.symmetric, decomposition, shown, shown, info.has_x_true, stored, info.notes)
    if not PROBLEMS[settings.problem].is_image:
        return Traits((settings.n, settings.n), True, "dense", stored_numbers=settings.n**2)
    shape, notes = (settings.n, settings.n), tuple[str, ...]()
    if settings.image not in IMAGES:
        info = uploads.describe(settings.image)
        if info.kind != "image":
            raise BadSetting("image", "image must be the id of an image, and this one is a matrix's.")
        shape, notes = shrunk_shape(info.shape, settings.n), info.notes
    pixels = shape[0] * shape[1]
    shown = Display("image", shape)
    return Traits((pixels, pixels), True, "structured", shown, shown, not settings.blurred, 2 * pixels, notes)
