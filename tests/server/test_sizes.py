"""Rounding differs with n, and some faults show at one n in fifty. SWEEP_SIZES=300 tries every n up to 300."""

import logging
import os
import random

import pytest

from layouts.answer import respond
from semiconv.link.catalog import PROBLEMS

LARGEST = {"blur": 64, "tomo": 24}
"""For the quick sample. The other problems go up to 300."""


def sizes(name):
    low, high = PROBLEMS[name].sizes.low, PROBLEMS[name].sizes.high
    if last := os.environ.get("SWEEP_SIZES"):
        return range(low, min(high, int(last)) + 1)
    return random.Random(name).sample(range(low, LARGEST.get(name, 300) + 1), 2)


SIZES = [(name, n) for name, entry in PROBLEMS.items() if entry.build for n in sizes(name)]


@pytest.mark.parametrize(("name", "n"), sorted({*SIZES, ("baart", 96), ("baart", 102)}))
def test_the_reports_and_the_page_are_given(client, scheduler, caplog, name, n):
    for route in "run", "theory":
        assert client.get(f"/api/{route}?problem={name}&n={n}").status_code == 200
    while "wait" in respond(scheduler, {"problem": name, "n": str(n)}):
        pass
    assert not [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR]
