"""What is known of a problem before building it, and what that rules out."""

from dataclasses import dataclass, replace

from experiments.catalog import PROBLEMS
from experiments.query import BadSetting, Given
from experiments.settings import Settings
from experiments.uploads import UploadStore
from problems.images import IMAGES, shrunk_shape
from solvers.methods import METHODS, SPACES

LARGEST_BASIS = 2**26
"""The limit on unknowns × steps."""
LARGEST_DECOMPOSITION = 4096**2
"""The limit on the entries of a matrix that is decomposed."""
LARGEST_COMPARISON = 2**23
"""The limit on unknowns × steps for runs that the user did not ask for."""

TOO_COSTLY = "This takes further runs, which cost too much here. Lower the size or the steps: unknowns × steps ≤ 2²³."
NO_SVD = "This needs A's singular value decomposition, and A is too large for one (more than 4096² entries)."
NO_TRUTH = "This needs the true solution, which is not known here."


@dataclass(frozen=True)
class Facts:
    shape: tuple[int, int]
    image_shape: tuple[int, int] | None = None
    symmetric: bool = True
    has_truth: bool = True
    stored_numbers: int = 0
    """How many numbers it takes to hold A."""
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return max(self.shape)

    @property
    def has_svd(self) -> bool:
        return self.image_shape is not None or self.shape[0] * self.shape[1] <= LARGEST_DECOMPOSITION

    def obstacle(self, method: str) -> str | None:
        """Why a method cannot run here, if it cannot."""
        space = METHODS[method].space
        if space is None:
            return None if self.has_svd else "A is too large to decompose"
        if SPACES[space].needs_symmetry and not self.symmetric:
            return "A is not symmetric" if self.shape[0] == self.shape[1] else "A is not square"
        return None


def find_facts(settings: Settings, uploads: UploadStore) -> Facts:
    """Raises `MissingUpload` or `BadSetting` if the link names no upload of the right kind."""
    if settings.problem == "upload":
        if settings.upload is None:
            raise BadSetting("upload", "problem=upload needs upload, the id of an uploaded matrix.")
        info = uploads.describe(settings.upload)
        if info.kind == "image":
            raise BadSetting("upload", "upload must be the id of a matrix, and this one is an image's.")
        stored = {"dense": info.shape[0] * info.shape[1], "sparse": 2 * info.nonzeros}.get(info.kind, 2 * info.shape[0])
        return Facts(info.shape, info.image_shape, info.symmetric, info.has_x_true, stored, info.notes)
    if not PROBLEMS[settings.problem].is_image:
        return Facts((settings.n, settings.n), stored_numbers=settings.n**2)
    shape, notes = (settings.n, settings.n), tuple[str, ...]()
    if settings.image not in IMAGES:
        info = uploads.describe(settings.image)
        if info.kind != "image":
            raise BadSetting("image", "image must be the id of an image, and this one is a matrix's.")
        shape, notes = shrunk_shape(info.shape, settings.n), info.notes
    pixels = shape[0] * shape[1]
    return Facts((pixels, pixels), shape, has_truth=not settings.blurred, stored_numbers=2 * pixels, notes=notes)


def fit(settings: Settings, given: Given, facts: Facts) -> tuple[Settings, list[BadSetting], list[str]]:
    """Make the settings ones that this problem can run. Also return what was at fault, and notes on the rest."""
    faults, notes = [], list(facts.notes)

    steps = min(settings.steps, LARGEST_BASIS // facts.size)
    if steps < settings.steps:
        limit = f"unknowns × steps may be at most 2²⁶ = {LARGEST_BASIS}"
        faults.append(BadSetting("steps", f"steps must be from 1 to {steps} with {facts.size} unknowns: {limit}."))

    possible = tuple(key for key in METHODS if not facts.obstacle(key))
    methods = tuple(key for key in settings.methods if key in possible)
    for reason in dict.fromkeys(filter(None, map(facts.obstacle, METHODS))):
        off = [method.label for key, method in METHODS.items() if facts.obstacle(key) == reason]
        notes.append(f"{reason}, so {', '.join(off)} {'is' if len(off) == 1 else 'are'} off.")
    if not methods:
        reason = facts.obstacle(settings.methods[0]) or ""
        faults.append(BadSetting("methods", f"methods must include one of {', '.join(possible)}, as {reason}."))
    if not methods or ("methods" not in given and not facts.symmetric):
        methods = possible

    rule = settings.rule
    lacking = {
        "best": None if facts.has_truth else "there is no true solution to compare with",
        "gcv": None if facts.has_svd else "GCV needs A's singular values",
        "discrepancy": None
        if settings.noise or settings.noise_estimate
        else "the discrepancy principle needs a noise estimate",
    }.get(rule)
    if lacking:
        rule = "auto"
        if "rule" in given:
            notes.append(f"Hybrids choose by Auto: {lacking}.")

    show = settings.show if settings.show in methods else methods[0]
    return replace(settings, steps=steps, methods=methods, rule=rule, show=show), faults, notes
