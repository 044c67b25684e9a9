"""Builds the wheel, installs it away from the checkout, and loads the page with its assets in Chromium."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.harness import QUIET_CHROMIUM, ROOT, Server, find_chromium, running, settle


def install(folder: Path) -> Path:
    """Returns the `semiconv` command."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    venv.create(folder / "venv")
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "--constraint", ROOT / "constraints.txt", *folder.glob("*.whl")], check=True)
    return folder / "venv" / "bin" / "semiconv"


def check_page(server: Server) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM).new_page()
        responses = []
        page.on("response", lambda response: responses.append(response))
        page.goto(f"{server.url}?lesson=2-semi-convergence")
        settle(page)
        expect(page.locator(".js-plotly-plot")).to_have_count(4)
        expect(page.locator(".lesson-card")).to_have_count(1)
        assert all(response.ok for response in responses)
        for asset in (*ROOT.glob("assets/*.js"), *ROOT.glob("assets/*.css")):
            assert any(f"/assets/{asset.name}" in response.url for response in responses), asset.name


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        command = [install(Path(folder)), "--no-browser", "--port", "0"]
        environment = os.environ | {"SEMICONV_DATA_DIR": folder, "SEMICONV_CACHE_DIR": folder}
        with running(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as process:
            check_page(Server(process))
    print("The installed wheel serves the page.")
