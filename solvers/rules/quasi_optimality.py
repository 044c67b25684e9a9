"""Auto for the methods that are not linear in b: TV, and any method with x ≥ 0.

They can beat every linear estimate, so the pilot alone would stop them too soon. But x moves slowest between taking
in the signal and taking in the noise, as in the quasi-optimality criterion. The powers below were fitted on runs of
blurs, tomography and curves, and those near them do about as well.
"""

import numpy as np

from solvers.rules.path import SolutionPath

FIRST_STEP = 5
"""The first step that may be chosen. Before it x may pause by chance."""
STEP_POWER, RESIDUAL_POWER, PILOT_POWER, VARIATION_POWER = 1.5, 6, 5, 40
PATIENCE, TV_PATIENCE = 5, 10
"""For how many times as many steps a minimum must be the least. A run that has converged moves slower still."""
STALLED = 1.05
"""The factor by which doubling k must lower ‖r‖, or else the fit has stalled."""


def quasi_optimal(path: SolutionPath) -> int | None:
    """Choose the step where x moves slowest. With no pilot, choose no later one than where the fit stalls."""
    slowest, residual = slowest_step(path), path.residual_norm
    if path.pilot_distance is not None:
        return slowest
    falling = np.flatnonzero(residual[np.arange(len(residual)) // 2] > STALLED * residual).max(initial=0)
    return int(falling) if falling < (len(residual) - 1 if slowest is None else slowest) else slowest


def slowest_step(path: SolutionPath) -> int | None:
    """Return the first lasting minimum of ‖dx/dk‖, weighted by powers of k, ‖r‖ and the distance to the pilot.

    ‖r‖ rules out a pause before the data are fitted, and k and the pilot the calm of a run that has fitted the noise.
    """
    assert path.speed is not None
    k = np.flatnonzero(~np.isnan(path.speed)) + 1
    with np.errstate(divide="ignore", invalid="ignore"):
        score = np.log(path.speed[k - 1]) + STEP_POWER * np.log(k) + RESIDUAL_POWER * np.log(path.residual_norm[k - 1])
        if path.pilot_distance is not None:
            score += PILOT_POWER * np.log(path.pilot_distance[k - 1])
        if path.variation is not None:  # TV(x) stays level while edges sharpen, and grows once noise gets in
            variation = np.log(path.variation[k - 1])
            score += VARIATION_POWER * np.fmax(0, variation - np.interp(k / 2, k, variation))
    patience = PATIENCE if path.variation is None else TV_PATIENCE
    for step, level in zip(k[:-1], score[:-1], strict=True):
        if step >= FIRST_STEP and level <= score[(k >= FIRST_STEP) & (k <= patience * step)].min():
            return int(step) - 1
    return None
