"""The example notebook, run in a real JupyterLab."""

import json
import os
import re
import shutil
import subprocess
import sys
from secrets import token_hex

import pytest
from playwright.sync_api import expect

from tests.browser.helpers import curve, expect_step, until
from tests.harness import ROOT, free_port, is_listening, running, settle, wait_until

OFFLINE = [
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--ServerApp.jpserver_extensions=jupyter_lsp=False",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "extensionmanager-extension/plugin": {"enabled": False},
}


@pytest.fixture
def notebook(browser, tmp_path):
    """The example in a browser's tab. Nothing may fail in a script, or be asked of another host."""
    port, token, home = free_port(), token_hex(), tmp_path / "jupyter"
    shutil.copytree(ROOT / "examples", tmp_path / "work")
    for name, values in SETTINGS.items():
        file = home / "lab" / "user-settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | dict.fromkeys(folders, str(home)) | {"PYTHONPATH": str(ROOT), "JUPYTER_TOKEN": token}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--port-retries=0", *OFFLINE]
    base, complaints = f"http://127.0.0.1:{port}/", []
    with (
        running(command, env=environment, cwd=tmp_path / "work", stdin=subprocess.DEVNULL) as server,
        browser.new_context(viewport={"width": 1440, "height": 900}) as context,
    ):
        context.route(lambda url: not url.startswith(base), lambda route: complaints.append(route.request.url))
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.on("pageerror", lambda error: "semiconv" in error.stack and complaints.append(error.stack))
        wait_until(lambda: is_listening(port), 90)
        page.goto(f"{base}lab/tree/landweber.ipynb?token={token}")
        page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'")
        yield page
        server.terminate()  # which also ends the kernel
        server.wait(60)
    assert not complaints


def output(page, cell):
    """Scrolled into sight, as JupyterLab draws only that."""
    page.evaluate("(cell) => jupyterapp.shell.currentWidget.content.scrollToItem(cell, 'center')", cell)
    return page.locator(f".jp-Cell[data-windowed-list-index='{cell}'] .jp-OutputArea")


def dashboard(page, cell):
    frame = output(page, cell).locator("iframe").element_handle().content_frame()
    settle(frame)
    return frame


def test_the_examples_two_pages_work_each_on_its_own_and_show_a_picture_until_trusted(notebook, tmp_path):
    address = notebook.url.partition("?")[0]
    notebook.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = notebook.evaluate("jupyterapp.shell.currentWidget.content.model.toJSON().cells")
    outputs = [each for cell in cells for each in cell.get("outputs", ())]
    assert [each for each in outputs if each["output_type"] in ("error", "stream")] == []
    assert max(len(json.dumps(each)) for each in (cells[5], cells[9])) < 3_100_000

    own = dashboard(notebook, 5)
    before = curve(own, "solution", "My Landweber")
    own.locator("#step").fill("2")
    expect_step(own, 2)
    until(own, lambda: curve(own, "solution", "My Landweber") != before)
    own.get_by_role("link", name="When to stop").click()
    expect(own.locator("[data-panel=lcurve]")).to_contain_text("My Landweber")
    assert "semiconv open" not in own.locator("aside").inner_text()

    expect(output(notebook, 7).locator(".legend")).to_contain_text("My Landweber")

    linked = dashboard(notebook, 9)
    before = curve(linked, "error", "LSQR")
    linked.locator("input[type=range][name=noise]").press("Home")
    until(linked, lambda: curve(linked, "error", "LSQR") != before)
    linked.locator("#step").fill("5")
    expect_step(linked, 5)
    expect_step(dashboard(notebook, 5), 2)
    assert notebook.url == address

    # The same outputs, as a student receives them: in a file that this Jupyter has not signed.
    copy = json.loads(notebook.evaluate("jupyterapp.shell.currentWidget.content.model.toString()"))
    for cell in copy["cells"]:
        cell["metadata"].pop("trusted", None)
    (tmp_path / "work" / "received.ipynb").write_text(json.dumps(copy))
    notebook.on("dialog", lambda dialog: dialog.accept())
    notebook.goto(address.partition("/lab")[0] + "/lab/workspaces/student/tree/received.ipynb")
    notebook.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    untrusted = output(notebook, 9)
    expect(untrusted).to_contain_text("Trust this notebook")
    assert re.search(r"At step \d+ .*LSQR", untrusted.inner_text()) and "<" not in untrusted.inner_text()
    expect(untrusted.locator("iframe")).to_have_count(0)
    until(notebook, lambda: untrusted.locator("img").evaluate("(image) => image.naturalWidth") > 500)
