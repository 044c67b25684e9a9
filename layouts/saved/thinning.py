"""An answer with fewer steps, for a run too long to be saved whole."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from layouts.plotting.axes import Spec
from layouts.plotting.traces import packed_bytes, step_index, to_base64

POINTS_PER_STEP = 6
"""The points that a curve against k keeps for each step of the slider. They cost little beside an iterate."""


def spaced_indices(length: int, most: int) -> list[int]:
    """Return at most `most` indices into a list, with the first and the last. They lie closer at the start."""
    if length <= most:
        return list(range(length))
    ramp = np.linspace(0, 1, most)
    return sorted({round(index) for index in (most - 1) * ramp + (length - most) * ramp**3})


def step_indices(steps: Sequence[float], slider_steps: Sequence[int]) -> list[int]:
    """Return the indices of the slider's steps among a run's own. A run that has ended stays at its last."""
    return sorted({step_index(steps, k) for k in slider_steps})


def thinned_steps(steps: Spec, most: int) -> Spec:
    """Return an answer's "steps" with about `most` of them, which include the link's and the best."""
    every, sentences = steps["slider_steps"], steps["sentences"]
    indices = sorted({*spaced_indices(len(every), most), *step_indices(every, [steps["k"], steps["best"]])})
    return steps | {"slider_steps": take(every, indices), "sentences": sentences and take(sentences, indices)}


def take(values: Any, indices: list[int]) -> Any:
    return values[indices] if isinstance(values, np.ndarray) else [values[index] for index in indices]


def thinned_rows(rows: Spec, indices: list[int]) -> Spec:
    return rows | {"scales": take(rows["scales"], indices), "bytes": to_base64(packed_bytes(rows)[indices])}


def thinned_trace(trace: Spec, slider_steps: list[int]) -> Spec:
    """Return a trace with fewer steps. See layouts/plotting/traces.py for the form of a trace."""
    meta = trace["meta"]
    if "rows" in meta:
        indices = step_indices(meta["steps"], slider_steps)
        lists = {name: take(meta[name], indices) for name in ("steps", "opacities") if meta.get(name) is not None}
        rows = {name: thinned_rows(each, indices) for name, each in meta["rows"].items()}
        return trace | {"meta": meta | lists | {"rows": rows}}
    steps, most = np.asarray(meta.get("ring", trace["x"])), POINTS_PER_STEP * len(slider_steps)
    if len(steps) <= most or (steps % 1).any() or (np.diff(steps) <= 0).any():
        return trace
    lowest = int(np.argmin(np.nan_to_num(trace["y"], nan=np.inf)))
    indices = sorted({*spaced_indices(len(steps), most), *step_indices(steps.tolist(), slider_steps), lowest})

    def cut(values: Spec) -> Spec:
        lists = {name: each for name, each in values.items() if isinstance(each, np.ndarray | list)}
        return values | {name: take(each, indices) for name, each in lists.items() if len(each) == len(steps)}

    return cut(trace) | {"meta": cut(meta)}


def thinned_figure(figure: Spec, slider_steps: list[int]) -> Spec:
    """Return a figure with fewer steps. A curve that is not animated loses points only if it runs along k."""

    def follows_steps(meta: Spec) -> bool:
        return figure["cursor"] or "rows" in meta or "ring" in meta

    data = [thinned_trace(trace, slider_steps) if follows_steps(trace["meta"]) else trace for trace in figure["data"]]
    return figure | {"data": data}
