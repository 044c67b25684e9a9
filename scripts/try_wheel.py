"""A test of the wheel as a newcomer meets it: on the newest Python at hand, with no pins, away from the checkout.

Chromium must show gravity, blur, an uploaded photo and a lesson. Then the tests that lean most on other libraries
run with those that came with it.
"""

import io
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np
from packaging.specifiers import SpecifierSet
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from tests.harness import QUIET_CHROMIUM, ROOT, Server, find_chromium, running, settle
from tests.promises.answers import upload

LIBRARY_TESTS = {
    "every route, stored upload and public name": ["tests/promises"],
    "the readers of files": ["tests/files"],
    "NumPy and SciPy": ["problems", "solvers", "tests/numerics/test_krylov.py", "tests/numerics/test_lapack.py"],
    "the parts of waitress that are subclassed": ["tests/server/test_connections.py"],
    "Flask-Caching": ["tests/server/test_cache.py"],
    "Plotly's private fields": ["tests/browser/test_player.py", "tests/browser/test_other_plotly.py"],
}
"""The tests to run, by what they would notice a change in. All tests run with the pinned versions."""


def run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True, cwd=ROOT)


def newest_python() -> Path:
    """Return the newest Python that the project supports, from pyenv or the path."""
    supported = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    found = {sys.version_info.minor: Path(sys.executable)}
    for folder in *map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin"):
        for python in folder.glob("python3.*"):
            if (version := re.fullmatch(r"python(3\.(\d+))", python.name)) and version[1] in supported:
                with suppress(OSError, subprocess.CalledProcessError):  # pyenv's shims need not work
                    subprocess.run([python, "-c", "import ensurepip"], check=True, capture_output=True)
                    found[int(version[2])] = python
    return found[max(found)]


def photo() -> bytes:
    rows, columns = np.mgrid[:240, :320]
    file = io.BytesIO()
    Image.fromarray(np.dstack([rows, columns // 40 % 2 * 255, 255 - rows]).astype(np.uint8)).save(file, "JPEG")
    return file.getvalue()


def check_panels(page: Page, address: str, panels: dict[str, str]) -> None:
    """Open an address, and check that each of the panels holds the element that it is given with."""
    page.goto(address)
    settle(page)
    for panel, content in panels.items():
        expect(page.locator(f"[data-panel={panel}]").locator(content).first).to_be_visible()


def check_page(server: Server) -> None:
    plot, picture = "svg", "img, canvas"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM).new_page()
        responses, errors = [], []
        page.on("response", lambda response: responses.append(response))
        page.on("pageerror", lambda error: errors.append(error))
        check_panels(page, server.url, dict.fromkeys(["error", "sigma", "gamma", "solution"], plot))
        for query in "problem=blur", upload(server, image=photo())[1]["query"]:
            check_panels(page, f"{server.url}?{query}&panels=error,restored", {"error": plot, "restored": picture})
            assert page.evaluate("[...document.images].every((image) => !image.src || image.naturalWidth)")
        page.goto(f"{server.url}?lesson=2-semi-convergence")
        expect(page.get_by_text("Semi-convergence").first).to_be_attached(timeout=60_000)
        assert not errors, errors
        assert [response.url for response in responses if response.status >= 400] == []


def check_contents(installed: Path) -> None:
    """Check that every file was installed, as one that is not Python is easily left out of a wheel."""
    for package in "assets", "layouts", "problems", "semiconv":
        for path in (ROOT / package).rglob("*.*"):
            if path.is_file() and path.suffix != ".pyc":
                assert (installed / path.relative_to(ROOT)).is_file(), f"{path} is not in the wheel"


def try_in(folder: Path) -> None:
    run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    run(newest_python(), "-m", "venv", folder / "venv")
    python = folder / "venv" / "bin" / "python"
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    run(*install, "--only-binary", ":all:", wheel)
    versions = "import sys, numpy, scipy; print(sys.version, 'NumPy', numpy.__version__, 'SciPy', scipy.__version__)"
    run(python, "-c", versions)
    check_contents(*folder.glob("venv/lib/*/site-packages"))

    command = [python.with_name("semiconv"), "--no-browser", "--port", "0"]
    environment = os.environ | {"SEMICONV_DATA_DIR": str(folder), "SEMICONV_CACHE_DIR": str(folder)}
    with running(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as process:
        check_page(Server(process))
    print("The installed wheel shows gravity, blur, an uploaded photo and a lesson.", flush=True)

    # Only now, so that a library that the tests bring cannot hide one that the wheel forgets.
    run(*install, f"{wheel}[test]")
    tests = chain.from_iterable(LIBRARY_TESTS.values())
    run(python, "-m", "pytest", "-q", "--numprocesses", "2", "--dist", "worksteal", *tests)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        try_in(Path(name))
