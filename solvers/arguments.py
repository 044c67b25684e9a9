"""The checks on the arguments of `solve`. Each names what is wrong."""

import warnings
from typing import Any

import numpy as np

from solvers.core.method import Method
from solvers.core.options import Options
from solvers.core.system import Data
from solvers.engine.operator_info import OperatorInfo
from solvers.linalg.basics import Operator
from solvers.linalg.decomposition import Decomposition, is_decomposition_of
from solvers.linalg.fingerprint import Fingerprint
from solvers.linalg.operators import is_symmetric
from solvers.methods.registry import BUILT_IN

ADVICE = {
    "damping": " It is not SciPy's damp: for Tikhonov's λ, give lambda_ to 'tikhonov' or to a hybrid.",
    "rule": " The step at which each rule would stop this method is in the result's stops.",
}


def methods_taking(option: str) -> str:
    return ", ".join(key for key, method in BUILT_IN.items() if option in method.takes)


def warn_of_ignored(method: Method, options: Options, has_rule: bool, has_shape: bool) -> None:
    """Warn the caller of `solve` about each option that is off its default, and that the method does not take."""
    is_given = {name: getattr(options, name) != default for name, default in Options._field_defaults.items()}
    is_given |= {"rule": has_rule, "shape": has_shape}  # whose defaults depend on the problem
    for option, given in is_given.items():
        if given and option not in ("steps", *method.takes):
            message = f"{option} is ignored by {method.label}. It is for {methods_taking(option)}."
            warnings.warn(message + ADVICE.get(option, ""), stacklevel=3)


def image_shape(A: Operator, shape: tuple[int, ...] | None) -> tuple[int, int] | None:
    """Return the rows and columns of the image that x is, or None for a curve."""
    if shape is None:
        return getattr(A, "image_shape", None)
    sides = np.atleast_1d(shape)
    is_whole = sides.dtype.kind in "iu" and sides.ndim == 1 and 1 <= len(sides) <= 3 and sides.min() > 0
    if not is_whole or A.shape[1] not in (sides.prod(), sides.prod() * (3 if len(sides) == 2 else 1)):
        raise ValueError(f"shape must be that of an image of {A.shape[1]} values, not {shape!r}.")
    return (int(sides[0]), int(sides[1])) if len(sides) > 1 else None


def check_priors(method: Method, options: Options, A: Operator) -> None:
    """Raise ValueError if the method cannot use a prior that was asked for."""
    for prior in "smooth", "nonnegative":
        if getattr(options, prior) and prior not in method.takes:
            raise ValueError(f"{prior} is not for {method.label}, but for {methods_taking(prior)}.")
    if options.smooth and (options.shape or min(A.shape) <= options.smooth):
        raise ValueError(f"smooth={options.smooth} needs an x that is a curve, and more rows and columns than that.")


def check_rule(method: Method, options: Options, data: Data, svd: Decomposition | None) -> None:
    """Raise ValueError if a hybrid's rule lacks what it goes by."""
    needs = {"best": ("x_true", data.x_true), "discrepancy": ("noise_norm", data.noise_norm), "gcv": ("svd", svd)}
    rule = options.rule
    if "rule" in method.takes and not options.lambda_ and rule in needs and needs[rule][1] is None:
        raise ValueError(f"rule={rule!r} needs {needs[rule][0]}.")


def check_decomposition(svd: Any, A: Operator, fingerprint: Fingerprint) -> None:
    """Raise ValueError unless `svd` is the decomposition of A, whose fingerprint is given."""
    if not isinstance(svd, Decomposition):
        raise ValueError(f"svd must be what decompose(A) returns, not a {type(svd).__name__}.")
    if svd.shape != A.shape:
        raise ValueError(f"svd belongs to a matrix of shape {svd.shape}, but A has shape {A.shape}.")
    if not is_decomposition_of(svd, A, fingerprint):
        raise ValueError("svd is the decomposition of another matrix than A. Make it anew, with decompose(A).")


def operator_info(method: Method, A: Operator, has_svd: bool) -> OperatorInfo:
    """Return what the pipeline must know of A. Raise ValueError if the method cannot run on it."""
    symmetric = bool({"symmetric", "square"} & set(method.needs)) and is_symmetric(A)
    if "symmetric" in method.needs and not symmetric:
        raise ValueError(f"{method.label} needs a symmetric A. Use 'lsqr', 'hybrid-lsqr' or 'tsvd'.")
    if "square" in method.needs and A.shape[0] != A.shape[1]:
        raise ValueError(f"{method.label} needs a square A. Use 'lsqr', 'hybrid-lsqr' or 'tsvd'.")
    is_decomposed = has_svd or "svd" in method.needs
    return OperatorInfo(A.shape, symmetric, "dense" if is_decomposed else None, is_blur=hasattr(A, "image_shape"))
