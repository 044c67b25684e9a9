"""The three matrices that a Krylov method may be run on: A's diagonal form, A itself, and a symmetrized Ā."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.filters import filter_factors_of
from solvers.core.merging import MergedSystem
from solvers.core.smoothing import symmetrized
from solvers.core.system import Data, System
from solvers.krylov.method import KrylovMethod
from solvers.krylov.projected_problem import ProjectedProblem, compress_AV_and_b, compress_basis, projected_problem_of
from solvers.linalg.basics import Array, Operator, Progress, Steps, divide, norm
from solvers.linalg.decomposition import Decomposition
from solvers.linalg.operators import Diagonal
from solvers.rules.robust_gcv import probe_for

NO_W = "No step was possible: with this smoothness prior, A's symmetry cannot be kept. LSQR does not need it."


@dataclass(frozen=True)
class ProblemAndBasis:
    """The projected problem, and its basis in rows, in the coordinates of the system that was projected."""

    problem: ProjectedProblem
    V: Array


def project_diagonal(
    method: KrylovMethod, merged: MergedSystem, steps: int, sampled_indices: Steps, progress: Progress
) -> ProblemAndBasis:
    """Run a method on the diagonal of A's decomposition, where a product costs O(n).

    With reorthogonalization, that gives the same curves as A does.
    """
    system = merged.system
    assert system.values is not None
    solution = method.solve(Diagonal(system.values), system.b, steps, True, progress)
    V = solution.factorization.V
    problem = projected_problem_of(solution, compress_AV_and_b(solution, system.b), V, system)
    return ProblemAndBasis(with_filter_factors(problem, V, merged, sampled_indices), V)


def project_operator(
    method: KrylovMethod,
    A: Operator,
    data: Data,
    system: System,
    svd: Decomposition | None,
    steps: int,
    reorth: bool,
    sampled_indices: Steps | None,
    progress: Progress,
) -> ProblemAndBasis:
    """Run a method on A itself.

    That is for where rounding is the subject, where there is no decomposition, or where the iterates are not filtered
    SVD expansions. `sampled_indices` is None in the last two cases.
    """
    solution = method.solve(A, data.b, steps, reorth, progress)
    AV_and_b = compress_AV_and_b(solution, data.b, reorth)  # first, since U may be the array that is now rewritten
    V = to_svd_coordinates(svd, solution.factorization.V)
    problem = projected_problem_of(solution, AV_and_b, V, system, reorth)
    if sampled_indices is not None:
        problem = with_filter_factors(problem, V, MergedSystem(system), sampled_indices)
    return ProblemAndBasis(problem, V)


def project_symmetrized(
    method: KrylovMethod,
    A_bar: Operator,
    data: Data,
    system: System,
    svd: Decomposition | None,
    steps: int,
    reorth: bool,
    progress: Progress,
) -> ProblemAndBasis:
    """Run MINRES or MR-II on W Ā y = W b̄, since Ā is not square. The residuals are the true ones, b̄ − Ā y."""
    assert data.back_transform is not None
    form = data.back_transform.form
    if form.has_W:
        solution = method.solve(symmetrized(A_bar, form), form.W(data.b), steps, reorth, progress)
    else:
        zeros = np.zeros(A_bar.shape[1])
        solution = method.solve(Diagonal(zeros), zeros, steps, reorth, progress)  # which makes no step
    products = np.reshape([A_bar @ v for v in solution.factorization.V], (-1, len(data.b)))
    AV, b = compress_basis(products, data.b, orthonormal=False)
    assert b is not None
    V = to_svd_coordinates(svd, solution.factorization.V)
    problem = projected_problem_of(solution, (AV, b), V, system, reorth)
    return ProblemAndBasis(problem if form.has_W else replace(problem, status=NO_W), V)


def drop_basis(projected: ProblemAndBasis) -> ProjectedProblem:
    return projected.problem


def measure_against(
    projected: ProblemAndBasis, merged: MergedSystem, svd: Decomposition | None, orthonormal: bool
) -> ProjectedProblem:
    """Return the projected problem with its errors measured against the x_true of a system with the same b.

    Under a smoothness prior they are the errors of x = x0 + M y.
    """
    problem, basis, x_true = projected.problem, projected.V, merged.system.x_true
    target = x_true
    if back := merged.system.back_transform:
        basis, orthonormal = back.form.M(basis if svd is None else svd.assemble(basis)), False
        x_true = back.x_true
        target = None if x_true is None else x_true - back.x0
        problem = replace(problem, trace_offset=back.form.rank)
    MV, target = compress_basis(basis, target, orthonormal)
    return replace(problem, MV=MV, x_true=target, truth_norm=0.0 if x_true is None else norm(x_true))


def sample_basis(projected: ProblemAndBasis, A: Operator, progress: Progress) -> ProjectedProblem:
    """Return the projected problem with its `basis_samples`. The basis must be in the coordinates that A works in."""
    probe, samples = probe_for(*A.shape), []
    for v in projected.V:
        samples.append(probe.sample(v, A @ v))
        progress(len(samples) / len(projected.V))
    length = 1 + len(probe.rows) + len(probe.columns)
    return replace(projected.problem, basis_samples=np.reshape(samples, (-1, length)))


def to_svd_coordinates(svd: Decomposition | None, V: Array) -> Array:
    """Return the rows of V in the basis of `svd`, if there is one. They overwrite V if they fit, as it may be large."""
    if svd is None:
        return V
    expanded = V if V.shape[1] == len(svd.values) else np.empty((len(V), len(svd.values)))
    for row, v in zip(expanded, V, strict=True):
        row[:] = svd.expand_solution(v)
    return expanded


def with_filter_factors(problem: ProjectedProblem, V: Array, merged: MergedSystem, indices: Steps) -> ProjectedProblem:
    """Add the filter factors of the basis vectors. They are linear in x, so these give those of every iterate."""
    system, places = merged.system, merged.merged_indices(indices)
    assert system.values is not None
    return replace(
        problem,
        trace_weights=V @ divide(system.multiplicities * system.values, system.b),
        sampled_indices=indices,
        basis_filters=filter_factors_of(V[:, places], system.values[places], system.b[places]),
    )
