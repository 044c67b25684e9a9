"""A problem with the spectrum of one's choice."""

import numpy as np
from scipy.fft import dst, idst

from problems.fredholm import midpoint_grid
from problems.problem import Problem


def spectrum(
    n: int = 1024, *, decay: str = "exp", alpha: float = 0.5, beta: float = 0.5, definite: bool = True
) -> Problem:
    """A = V Λ Vᵀ, where v_j samples sin(jπt) and the data obey the Picard model |v_jᵀb| = σ_j^(1+β).

    Args:
        n: The order of A.
        decay: "exp" for σ_j = exp(−αj), or "power" for σ_j = j^(−α).
        alpha: The rate of decay α.
        beta: The Picard exponent β. A larger one makes x_true smoother.
        definite: If false, the eigenvalues alternate in sign.
    """
    if decay not in ("exp", "power"):
        raise ValueError(f"decay must be 'exp' or 'power', not {decay!r}.")
    _, t = midpoint_grid(0, 1, n)
    j = np.arange(1.0, n + 1)
    sigma = np.exp(-alpha * j) if decay == "exp" else j**-alpha
    sigma[sigma < 1e-200] = 0  # subnormal numbers slow arithmetic down
    eigenvalues = sigma if definite else sigma * (-1) ** (j + 1)
    A = idst(eigenvalues[:, None] * dst(np.eye(n), axis=0, norm="ortho"), axis=0, norm="ortho")
    x = idst(sigma**beta, norm="ortho")
    return Problem((A + A.T) / 2, idst(eigenvalues * sigma**beta, norm="ortho"), x, t)
