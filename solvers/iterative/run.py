"""A method run step by step, in bounded memory."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from solvers.core.error_split import ErrorParts
from solvers.core.history import History, history_from
from solvers.core.run import Run, first_steps
from solvers.core.system import System
from solvers.iterative.iteration import Iteration, State
from solvers.iterative.long_run import log_spaced_steps
from solvers.iterative.recorder import NormRecorder
from solvers.iterative.rows import status_of
from solvers.linalg.basics import Array, Progress, Steps, no_progress, norm
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import Samples, probe_for

CHECKPOINT_NUMBERS = 2**22
"""How many numbers a run's checkpoints may hold."""
MOST_CHECKPOINT_NUMBERS = 2**24
"""How many they may hold on a large image, so that no step lies far from a checkpoint."""
SAMPLE_SPACING = 1.04
"""The least ratio between two steps that are sampled for robust GCV."""


@dataclass
class Recording:
    """What is kept of a run.

    Attributes:
        path: The norms of every step.
        samples: What robust GCV needs of some steps.
        checkpoints: The states at some steps, from which any other is soon reached.
        latest: The step and the state where the run or its last replay ended. A reader who steps through a run asks
            for the next.
    """

    path: SolutionPath
    samples: Samples
    checkpoints: dict[int, State]
    latest: tuple[int, State]


def checkpoint_numbers(size: int) -> int:
    """Return how many numbers the checkpoints may hold, for vectors of this size."""
    return min(max(CHECKPOINT_NUMBERS, 48 * size), MOST_CHECKPOINT_NUMBERS)


def checkpoint_steps(steps: int, room: int) -> set[int]:
    """Return the log-spaced steps if there is room for so many states, or else those that are farthest apart."""
    k, gap = log_spaced_steps(steps, steps), 1
    while len(k) > room:
        gap *= 2
        k = k[np.diff(k // gap, prepend=0) > 0] if gap < steps else k[len(k) // 2 :][:room]
    return set(k.tolist())


def iterate(
    iteration: Iteration, system: System, steps: int, keeps_checkpoints: bool, progress: Progress = no_progress
) -> Recording:
    """Run an iteration from x = 0, on a system in the coordinates that A works in."""
    state = iteration.start(system.b)
    state_size = sum(np.size(part) for part in vars(state).values())
    room = checkpoint_numbers(max(iteration.A.shape)) // state_size
    to_keep = checkpoint_steps(steps, room) if keeps_checkpoints else set()
    probe = probe_for(*iteration.A.shape)
    norms, checkpoints = NormRecorder(system), {}
    samples, last_sampled = {}, 0
    for k in range(1, steps + 1):
        iteration.step(state, system.b)
        norms.record(state.x, state.residual)
        if k >= SAMPLE_SPACING * last_sampled:
            samples[k], last_sampled = probe.sample(state.x, system.b - state.residual), k
        if k in to_keep:
            checkpoints[k] = deepcopy(state)
        progress(k / steps)
    sampled = Samples(np.array(list(samples)), np.array(list(samples.values())))
    return Recording(norms.path(), sampled, checkpoints, latest=(steps, state))


@dataclass(frozen=True)
class IterativeRun(Run):
    """A recorded run, whose iterates are made again from the nearest checkpoint when they are asked for."""

    iteration: Iteration
    system: System
    recording: Recording

    def history(self, steps: int) -> History:
        path = self.path(first_steps(steps))
        return history_from(path, status_of(path, self.system.b, self.iteration.row_scales))

    def path(self, k: Steps) -> SolutionPath:
        return self.recording.path.at(k)

    def error_parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        """Return the parts for a method that is linear in b. Each is a run: on the exact data, and on the noise."""
        x_true, back_transform = self.system.x_true, self.system.back_transform
        assert x_true is not None
        exact = self.iteration.A @ x_true
        runs = zip(self.replay(exact, k, {}, progress), self.replay(self.system.b - exact, k, {}), strict=True)
        if back_transform:
            pairs = (((clean.x + noise.x)[None], clean.x[None]) for clean, noise in runs)
            return ErrorParts(*back_transform.error_parts(pairs))
        norms = [(norm(clean.x - x_true), norm(noise.x)) for clean, noise in runs]
        return ErrorParts(*np.transpose(norms) / norm(x_true))

    def samples(self) -> Samples:
        return self.recording.samples

    def recomputes(self, k: int) -> bool:
        return k not in self.recording.checkpoints and k != self.recording.latest[0]

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        X = np.empty((len(k), self.iteration.A.shape[1]))
        known = self.recording.checkpoints | dict([self.recording.latest])
        for row, state in zip(X, self.replay(self.system.b, k, known, progress), strict=True):
            row[:] = state.x
        if len(k):
            self.recording.latest = int(k[-1]), state
        return self.system.to_x(X)

    def replay(self, b: Array, k: Steps, known: dict[int, State], progress: Progress = no_progress) -> Iterator[State]:
        """Yield the states at the steps k for the data b, each reached from the one before or a later `known` one."""
        state, made = None, 0
        for wanted in k.tolist():
            if start := max((step for step in known if made < step <= wanted), default=0):
                state, made = deepcopy(known[start]), start
            state = state or self.iteration.start(b)
            while made < wanted:
                self.iteration.step(state, b)
                made += 1
                progress(made / k[-1])
            yield state
