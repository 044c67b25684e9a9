"""The cost of a notebook's cell and of a saved page, beside that in the last release."""

import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.measuring import duration, released_source, table
from tests.harness import ROOT

SMALL_PICTURE = "n=33&image=chart&psf=defocus&radius=1&boundary=reflective&methods=cimmino,landweber&steps=60"
CASES = {
    "a cell, shaw with n = 128": ("cell", "problem=shaw&n=128"),
    "a cell, the default page": ("cell", ""),
    "a cell, LSQR on a blur of 64²": ("cell", "problem=blur&n=64&methods=lsqr"),
    "a saved page, the default one": ("page", ""),
    "a saved page, two long runs on a blur of 33²": ("page", f"problem=blur&{SMALL_PICTURE}&present=1"),
}
MEASURE = """
import json, pathlib, sys, tempfile, time
import semiconv

kind, link = sys.argv[1:]
semiconv.show("n=8&steps=1&methods=lsqr")._repr_html_()  # loads the libraries
start, start_cpu = time.perf_counter(), time.process_time()
with tempfile.TemporaryDirectory() as folder:
    page, file = semiconv.show(link), pathlib.Path(folder, "page.html")
    size = len(page._repr_html_()) if kind == "cell" else page.save(file) or file.stat().st_size
print(json.dumps([time.process_time() - start_cpu, time.perf_counter() - start, size]))
"""


def measure(source: Path, kind: str, link: str) -> list[float]:
    """Return the seconds of CPU, the seconds on the clock and the bytes, in a process of its own."""
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", MEASURE, kind, link]
    return json.loads(subprocess.run(command, cwd=source, env=environment, check=True, capture_output=True).stdout)


def row(name: str, release: Path) -> list[str]:
    (cpu, clock, size), (old_cpu, old_clock, old_size) = (measure(each, *CASES[name]) for each in (ROOT, release))
    ratios = [f"{ratio:.2f}" for ratio in (cpu / old_cpu, clock / old_clock, size / old_size)]
    return [name, duration(cpu), f"{size / 1e6:.1f} MB", *ratios]


if __name__ == "__main__":
    with released_source() as release:
        head = ["work", "CPU", "size", "CPU over the release's", "time over the release's", "size over the release's"]
        table("Cells and saved pages", head, (row(name, release) for name in CASES))
