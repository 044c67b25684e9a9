"""What is known of a problem before building it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from problems.imaging.blur import blur_operator
from problems.imaging.images import IMAGES, shrunk_shape
from problems.imaging.psf import PsfParameters
from problems.tomography import ray_count
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import BadSetting
from semiconv.link.settings import Settings
from semiconv.uploads.store import UploadInfo, UploadStore
from solvers.engine.operator_info import OperatorInfo
from solvers.methods.registry import OWN_KEYS

LARGEST_DECOMPOSITION = 4096**2
"""The limit on the entries of a matrix that is decomposed."""
QUICK_DECOMPOSITION = 2048**3
"""The limit on m n min(m, n) for a tomography or a blur that is made dense and decomposed. It takes a few seconds."""
LARGEST_COMPARISON = 2**23
"""The limit on unknowns × steps for runs that the user did not ask for."""

TOO_COSTLY = "This takes further runs, which cost too much here. Lower the size or the steps: unknowns × steps ≤ 2²³."
NO_SVD = "This needs A's singular value decomposition, and A is too large for one (more than 4096² entries)."
SLOW_SVD = "This needs A's singular value decomposition, which is too slow at this size."
NO_TRANSFORM = (
    "This needs A's singular value decomposition, and no fast transform gives it for this blur with this boundary. "
    "Every blur has one with the periodic boundary."
)
NOT_FORMED = "This needs A's singular value decomposition, and A is an operator that is too large to be formed."
NO_COLOUR = "This image is stored in grey. If the photo has colour, upload it again."
NO_TRUTH = "This needs the true solution, which is not known here."


@dataclass(frozen=True)
class Display:
    """How a vector is shown. An image or a sinogram is `planes` arrays of this shape, each stacked by columns."""

    kind: Literal["curve", "image", "sinogram"] = "curve"
    shape: tuple[int, int] | None = None
    planes: int = 1


@dataclass(frozen=True)
class ProblemInfo(OperatorInfo):
    """What is known of a problem before it is built. No attribute follows from another.

    Attributes:
        solution, data: How x and b are shown.
        has_colour: Whether the image to blur has any, used or not.
        is_matrix_free: Whether A is a user's operator, known only by its products.
        smooth: The order of the smoothness prior, if one is asked for and x can have it.
        own_runs, last_own_step: As in `UploadInfo`.
        has_other_data: Whether the link changes the b that was uploaded.
    """

    solution: Display = Display()
    data: Display = Display()
    has_truth: bool = True
    notes: tuple[str, ...] = ()
    has_colour: bool = False
    is_matrix_free: bool = False
    smooth: int = 0
    own_runs: tuple[tuple[str | None, int], ...] = ()
    last_own_step: int | None = None
    has_other_data: bool = False

    @cached_property
    def own(self) -> dict[str, tuple[str | None, int]]:
        """`own_runs` by the keys of their methods."""
        return dict(zip(OWN_KEYS, self.own_runs, strict=False))

    @property
    def image_shape(self) -> tuple[int, int] | None:
        return self.solution.shape


def find_problem_info(settings: Settings, uploads: UploadStore) -> ProblemInfo:
    """Return what is known of a link's problem. Raise `MissingUpload` or `BadSetting` if its upload will not do."""
    info = info_without_priors(settings, uploads)
    if settings.smooth and info.solution.kind == "curve" and min(info.shape) > settings.smooth:
        return replace(info, smooth=settings.smooth)
    return info


def info_without_priors(settings: Settings, uploads: UploadStore) -> ProblemInfo:
    entry, n = PROBLEMS[settings.problem], settings.n
    if entry.family == "upload":
        return upload_info(settings, uploads)
    if entry.family == "blur":
        return blur_info(settings, uploads)
    if entry.family == "tomo":
        return tomo_info(n, settings.angles)
    return ProblemInfo((n, n), entry.symmetric, "dense", stored_numbers=n**2, nonzeros=n**2)


def dense_if_quick(shape: tuple[int, int]) -> Literal["dense"] | None:
    return "dense" if max(shape) * min(shape) ** 2 <= QUICK_DECOMPOSITION else None


def tomo_size_with_svd(angles: int) -> int:
    """Return an n at which a tomography is quick to decompose."""
    return 32 if angles <= 180 else 24


def tomo_info(n: int, angles: int) -> ProblemInfo:
    shape, nonzeros = (ray_count(n) * angles, n**2), 2 * n**2 * angles
    return ProblemInfo(
        shape,
        symmetric=False,
        decomposition=dense_if_quick(shape),
        solution=Display("image", (n, n)),
        data=Display("sinogram", (ray_count(n), angles)),
        stored_numbers=nonzeros,
        nonzeros=nonzeros,
        why_no_svd=f"{SLOW_SVD} Lower n to {tomo_size_with_svd(angles)}.",
    )


def blur_info(settings: Settings, uploads: UploadStore) -> ProblemInfo:
    if settings.image in IMAGES:
        image = IMAGES[settings.image]
        full, has_colour, notes = image.shape or (settings.n, settings.n), image.has_colour, tuple[str, ...]()
    else:
        upload = uploads.describe(settings.image)
        if upload.kind != "image":
            raise BadSetting("image", "image must be the id of an image, and this one is a matrix's.")
        full, has_colour = upload.shape, upload.has_colour
        notes = uploads.notes(settings.image, settings.upload_notes)
        if settings.colour and not has_colour:
            notes += (NO_COLOUR,)
    display = Display("image", shrunk_shape(full, settings.n), 3 if settings.colour and has_colour else 1)
    sizes = PsfParameters(*(getattr(settings, key) for key in PsfParameters._fields))
    info = built_blur_info(display, settings.psf, settings.boundary, sizes)
    return replace(info, has_truth=not settings.blurred, notes=notes, has_colour=has_colour)


@lru_cache(maxsize=256)
def built_blur_info(display: Display, psf: str, boundary: str, sizes: PsfParameters) -> ProblemInfo:
    """Return what is known of a blur that is built here. It is cached, or each request would form the PSF again."""
    assert display.shape is not None
    A = blur_operator(display.shape, display.planes, psf, boundary, sizes)
    return blur_operator_info(display, A.symmetric, bool(A.structure), A.nonzeros)


def blur_operator_info(display: Display, symmetric: bool, structured: bool, nonzeros: int) -> ProblemInfo:
    """Return what is known of a blur, whether it is built here or comes back in a bundle."""
    assert display.shape is not None
    size = display.planes * math.prod(display.shape)
    return ProblemInfo(
        (size, size),
        symmetric,
        "structured" if structured else dense_if_quick((size, size)),
        solution=display,
        data=display,
        stored_numbers=2 * size,
        nonzeros=nonzeros,
        why_no_svd=NO_TRANSFORM,
        is_blur=True,
    )


def upload_info(settings: Settings, uploads: UploadStore) -> ProblemInfo:
    if settings.upload is None:
        raise BadSetting("upload", "problem=upload needs upload, the id of an uploaded matrix.")
    upload = uploads.describe(settings.upload)
    if upload.kind == "image":
        raise BadSetting("upload", "upload must be the id of a matrix, and this one is an image's.")
    solution = display_of("image", upload.image_shape, upload.shape[1])
    if upload.kind in ("dense", "sparse", "operator"):
        info = matrix_info(upload, solution)
    else:
        info = blur_operator_info(solution, upload.symmetric, bool(upload.structure), upload.nonzeros)
    is_replaced = settings.solution != "own" and solution.kind == "curve"
    return replace(
        info,
        has_truth=upload.has_x_true or is_replaced,
        notes=uploads.notes(settings.upload, settings.upload_notes),
        own_runs=upload.own_runs,
        last_own_step=upload.last_own_step,
        has_other_data=is_replaced or settings.noise > 0,
    )


def matrix_info(upload: UploadInfo, solution: Display) -> ProblemInfo:
    entries = math.prod(upload.shape)
    data = display_of(
        "image" if upload.data_shape == upload.image_shape else "sinogram", upload.data_shape, upload.shape[0]
    )
    info = ProblemInfo(
        upload.shape,
        upload.symmetric,
        "dense" if entries <= LARGEST_DECOMPOSITION else None,
        solution,
        data,
        stored_numbers=entries if upload.kind == "dense" else 2 * upload.nonzeros,
        nonzeros=upload.nonzeros,
        why_no_svd=NO_SVD,
    )
    if upload.kind == "operator":  # forming it would take a product with each column of the identity
        return replace(info, decomposition=None, nonzeros=info.size**2, why_no_svd=NOT_FORMED, is_matrix_free=True)
    # An exported tomography must come back as it left, since `auto` chooses differently with a decomposition.
    if (upload.kind, solution.kind, data.kind) == ("sparse", "image", "sinogram"):
        return replace(info, decomposition=dense_if_quick(upload.shape), why_no_svd=SLOW_SVD)
    return info


def display_of(kind: Literal["image", "sinogram"], shape: tuple[int, int] | None, length: int) -> Display:
    return Display(kind, shape, length // math.prod(shape)) if shape else Display()
