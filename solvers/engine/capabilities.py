"""Which quantities a method's run has. Callers ask here, and not what kind of method it is."""

from typing import Literal

from solvers.engine.pipeline import Pipeline, pure_krylov_method
from solvers.methods.registry import METHODS

Quantity = Literal[
    "error", "split", "sigma", "gamma", "angle", "filters", "gcv", "entries", "ritz", "orthogonality", "cost", "basis"
]
OF_A_BASIS = ("entries", "ritz", "orthogonality", "basis")
OF_A_SUBSPACE = ("sigma", "gamma", "angle")
OF_A_FILTER = ("split", "filters", "gcv")
OF_THE_SVD = (*OF_A_SUBSPACE, *OF_A_FILTER, "ritz")


def unavailable_reason(pipeline: Pipeline, key: str, quantity: Quantity, label: str) -> str | None:
    """Return a sentence on why the method, called `label`, has no such quantity here, or None if it has."""
    method = METHODS[key]
    if quantity != "error" and not method.can_rerun:
        return f"{label} is known only by its iterates, which do not tell this."
    if quantity == "cost" and method.products is None:
        return f"{label} is computed from the SVD, not by products with A."
    find_reason = reason_with_basis if method.space else reason_without_basis
    if reason := find_reason(pipeline, key, quantity, label):
        return reason
    # A method that can run long is split by two more runs, and needs no decomposition for that.
    needs_svd = quantity in ("gamma", "angle", "filters", "gcv") or (quantity == "split" and not method.can_run_long)
    return pipeline.info.why_no_svd if needs_svd and not pipeline.info.has_svd else None


def reason_with_basis(pipeline: Pipeline, key: str, quantity: Quantity, label: str) -> str | None:
    info, is_filtered = pipeline.info, pipeline.has_filtered_basis(key)
    if quantity in OF_THE_SVD and pipeline.options.smooth and not is_filtered:
        return f"{label} works on a symmetric matrix of its own under this prior, with other singular values."
    if quantity == "ritz" and (pure_krylov_method(key).uses_transpose or not info.symmetric):
        return f"The projected matrix of {label} is not that of a symmetric A."
    if quantity in OF_A_FILTER and not is_filtered:
        return f"On a nonsymmetric A, {label} mixes the singular vectors, so it has no filter factors."
    if quantity in ("gamma", "angle") and not is_filtered and info.decomposition == "structured":
        return f"The basis of {label} is too long to measure on a nonsymmetric blur."
    return None


def reason_without_basis(pipeline: Pipeline, key: str, quantity: Quantity, label: str) -> str | None:
    method = METHODS[key]
    if quantity == "basis":
        return f"{label} builds no Krylov basis."
    if quantity in OF_A_BASIS or (quantity in OF_A_SUBSPACE and key != "tsvd"):  # TSVD projects on singular vectors
        return f"{label} builds no Krylov basis, so it has no projected matrix."
    if quantity == "split" and pipeline.is_nonlinear_iteration(key):
        return f"{label} is not linear in b and has no filter factors here, so its error cannot be split."
    if quantity in OF_A_FILTER and (method.mixes_singular_vectors or pipeline.is_clipped(key)):
        return f"{label} works on the entries of x, which mixes the singular vectors, so it has no filter factors."
    if "rows" in method.needs and (quantity == "filters" or (quantity == "gcv" and not pipeline.has_long_history(key))):
        return f"{label} treats each row of A in its own way, so it has no filter factors on A's singular vectors."
    if quantity in ("filters", "gcv") and getattr(method, "filter_run", None) is None:
        return f"{label} is run step by step, and its filter factors are not computed."
    return None
