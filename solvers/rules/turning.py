"""Whether a run has gone clearly past the minimum of a curve, so that more steps would not move it."""

from dataclasses import dataclass

import numpy as np

from solvers.linalg.basics import Array, Steps

DECISIVE_RISE = 3
"""The factor of a rise after which a curve does not come back down."""
STEADY_RISE = 1.02
"""The smaller factor that is enough, if the curve has risen at each step."""
FEWEST_STEPS = 4
"""How many steps past the minimum any less than a decisive rise takes."""


@dataclass(frozen=True)
class Patience:
    """How far a run must go past a minimum at step k. A curve that rises for a step or two often falls again.

    Attributes:
        ratio, extra_steps: The run must reach `ratio` k, and then make `extra_steps` more.
        trusts_a_rise: Whether a shorter run will do, if the curve has plainly risen since.
    """

    ratio: float = 1.5
    extra_steps: int = 0
    trusts_a_rise: bool = True

    def horizon(self, k: Steps) -> Array:
        """Return the step up to which a minimum at each of the steps k must last."""
        return np.maximum(self.ratio * k, k + FEWEST_STEPS) + self.extra_steps

    def has_passed(self, k: Steps, values: Array, index: int, decisive_rise: float = DECISIVE_RISE) -> bool:
        """Whether a curve over the steps k has gone clearly past its entry `index`, which is at or near its minimum."""
        if k[-1] >= self.horizon(k[index]):
            return True
        since_minimum = values[np.nanargmin(values) :]
        least, last = since_minimum[0], since_minimum[-1]
        rises_at_each_step = len(since_minimum) > FEWEST_STEPS and (since_minimum[1:] > since_minimum[:-1]).all()
        return bool(self.trusts_a_rise and last > (STEADY_RISE if rises_at_each_step else decisive_rise) * least)


USUAL_PATIENCE = Patience()
