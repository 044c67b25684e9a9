"""Whether today's answer keeps all that a recorded one held. It may hold more."""

from urllib.parse import parse_qsl

ANY = "…"
"""In a record: a field whose value is not promised, or the rest of a list."""
RELATIVE, OF_THE_LARGEST = 1e-5, 1e-9
"""The room for rounding, which differs between builds of BLAS."""
ONLY_ROUNDING = 1e-11
"""A least error below this is that of an exact solution, and has no digit to keep."""


def differences(recorded, now, path="", scale=0.0):
    if recorded == ANY:
        return
    if isinstance(recorded, str) and isinstance(now, str) and path.endswith(("/query", "/settings")):
        recorded, now = keys_of(recorded), keys_of(now)
    if isinstance(recorded, dict) and isinstance(now, dict):
        for key, value in recorded.items():
            yield from differences(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key} is gone"]
    elif isinstance(recorded, list) and isinstance(now, list):
        is_open = recorded[-1:] == [ANY]
        if len(now) < len(recorded) - 1 if is_open else len(now) != len(recorded):
            yield f"{path} has {len(now)} entries, and its record {len(recorded)}"
        scale = max((abs(value) for value in recorded if isinstance(value, float)), default=0.0)
        for index, pair in enumerate(zip(recorded, now, strict=False)):
            yield from differences(*pair, f"{path}/{index}", scale)
    elif path.endswith("/best_error") and isinstance(recorded, float) and isinstance(now, float):
        if not is_same(max(recorded, ONLY_ROUNDING), max(now, ONLY_ROUNDING), scale):
            yield f"{path} was {recorded!r} and is {now!r}"
    elif not is_same(recorded, now, scale):
        yield f"{path} was {recorded!r:.80} and is {now!r:.80}"


def is_same(recorded, now, scale):
    if isinstance(recorded, float) and isinstance(now, int | float):
        return abs(now - recorded) <= RELATIVE * abs(recorded) + OF_THE_LARGEST * scale
    return recorded == now


def keys_of(query):
    return {key: float(text) if key == "noise_estimate" else text for key, text in parse_qsl(query)}
