"""The command's arguments, and what `open`, `save` and `site` do with them."""

import re
import socket
import sys
import threading
import webbrowser
from urllib.parse import urlsplit

import pytest

import app as dashboard
from layouts.saved.document import OWN_DATA
from semiconv import __version__
from semiconv.hosting import command
from tests.harness import free_port, serving, wait_until
from tests.saved_pages import only_own_lessons


@pytest.fixture
def semiconv(monkeypatch, tmp_path):
    """Runs the command in this process."""
    for name in "DATA", "CACHE":
        monkeypatch.setenv(f"SEMICONV_{name}_DIR", str(tmp_path / name))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["semiconv", *map(str, arguments)])
        dashboard.main()

    return run


@pytest.fixture
def opened(monkeypatch):
    pages = []
    monkeypatch.setattr(webbrowser, "open", pages.append)
    return pages


@pytest.mark.parametrize(
    ("link", "keys"),
    [
        (
            "https://example.org/course/?problem=shaw&methods=mr2,lsqr&utm_source=mail#top",
            "problem=shaw&methods=mr2,lsqr",
        ),
        ("?n=8&amp;noise=1%25", "n=8&noise=1%25"),
        (" n=8&pin=n%3D16 ", "n=8&pin=n%3D16"),
        ("http://192.0.2.5:8050/", ""),
        ("?", ""),
    ],
)
def test_a_link_is_an_address_or_a_query(link, keys):
    assert command.parse(["open", link]).link == keys


@pytest.mark.parametrize(
    "line", ["--port 1 --no-browser", "--port 1 open n=8 --no-browser", "--no-b open n=8 --port=1"]
)
def test_the_flags_stand_alone_or_on_either_side_of_open(line):
    options = command.parse(line.split())
    assert (options.host, options.port, options.no_browser) == ("127.0.0.1", 1, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--version", f"semiconv {__version__}\n"),
        ("open shaw", "neither an address nor a query"),
        ("--port 70000", "from 0 to 65535"),
        ("save n=8 no/such/folder/page.html", "a folder that exists"),
        ("save n=8 .", "must name a file"),
    ],
)
def test_what_needs_no_work_is_said_at_once(semiconv, capsys, line, words):
    with pytest.raises(SystemExit):
        semiconv(*line.split())
    assert words in "".join(capsys.readouterr())


def test_open_uses_the_server_that_runs_and_never_the_links_host(semiconv, opened, tmp_path):
    with serving(tmp_path, URL_PREFIX="course") as server, socket.create_server(("127.0.0.1", 0)) as theirs:
        assert "Only this computer" in server.process.stdout.readline()
        port = urlsplit(server.url).port
        semiconv("open", f"http://127.0.0.1:{theirs.getsockname()[1]}/?n=8", "--port", port)
        theirs.setblocking(False)
        with pytest.raises(BlockingIOError):
            theirs.accept()
    assert opened == [f"http://127.0.0.1:{port}/?n=8"]


def test_open_starts_a_server_where_none_runs(semiconv, opened, monkeypatch, capsys, app):
    monkeypatch.setattr(dashboard, "configured_server", lambda: app)
    monkeypatch.setattr(dashboard, "usable_cores", lambda: 1)
    monkeypatch.setattr("semiconv.hosting.server.THREADS", 0)
    monkeypatch.setattr("semiconv.hosting.server.Server.run", lambda server: server.close())
    monkeypatch.setattr("signal.signal", lambda *_: None)
    semiconv("open", "https://example.org/?n=8", "--port", port := free_port())
    wait_until(lambda: opened)
    assert opened == [f"http://127.0.0.1:{port}/?n=8"]
    assert opened[0] in capsys.readouterr().out


@pytest.mark.parametrize("greeting", [b"HTTP/1.0 200 OK\r\n\r\n<title>Dash</title>", b"220 mail\r\n"])
def test_open_says_so_if_another_program_has_the_port(semiconv, opened, greeting):
    def greet():
        with other.accept()[0] as connection:
            connection.recv(4096)
            connection.sendall(greeting)

    with socket.create_server(("127.0.0.1", 0)) as other:
        threading.Thread(target=greet, daemon=True).start()
        with pytest.raises(SystemExit, match=r"another program is using it\. Try another --port"):
            semiconv("open", "n=8", "--port", other.getsockname()[1])
    assert not opened


def test_save_and_site_write_with_progress(semiconv, monkeypatch, tmp_path, capsys):
    """What they hold is tested with the saved pages."""

    def saved_page(scheduler, link, progress):
        for done in range(101):
            progress("Saving", done / 100)
        return f"γ {OWN_DATA}"

    monkeypatch.setattr(dashboard, "saved_page", saved_page)
    monkeypatch.setattr(dashboard, "write_site", lambda scheduler, folder, progress: 2_500_000)
    semiconv("save", "https://example.org/?n=16&noize=0.1", tmp_path / "page.html")
    semiconv("site", tmp_path / "course")
    said = capsys.readouterr()
    assert (tmp_path / "page.html").read_text("utf-8") == f"γ {OWN_DATA}"
    assert said.out.endswith(f"to whoever has it.\nWrote {tmp_path / 'course'} (2.5 MB).\n")
    assert said.err.count("Saving") == 11
    assert "There is no key “noize”, so it is ignored. Did you mean noise?" in said.err


def test_save_refuses_a_file_that_is_no_page_before_any_work(semiconv, monkeypatch, tmp_path):
    monkeypatch.setattr(dashboard, "saved_page", lambda *arguments, **options: pytest.fail("it began"))
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(SystemExit, match=r"thesis\.tex” exists, and is not a saved page"):
        semiconv("save", "n=16", tmp_path / "thesis.tex")


def test_site_writes_the_rest_and_names_each_faulty_lesson(semiconv, monkeypatch, tmp_path):
    lessons = {
        "bad.txt": "## A\nLink: noise=loud",
        "gone.txt": f"## B\nLink: n=16&view=claims&draws=1\nTry link: problem=upload&upload={32 * 'a'}",
        "good.md": "## C\nLink: problem=tomo&n=16&steps=2",
        "good.txt": "## D\nLink: n=16",
        "typo.txt": "## E\nLink: problem=tomo&n=16&steps=2&noize=1",
        "wrong.txt": "## F\nLink: problem=tomo&n=16&steps=2&panels=eror",
    }
    (tmp_path / "lessons").mkdir()
    for name, text in lessons.items():
        (tmp_path / "lessons" / name).write_text(text)
    monkeypatch.setenv("SEMICONV_LESSONS_DIR", str(tmp_path / "lessons"))
    only_own_lessons(monkeypatch, tmp_path / "none")
    with pytest.raises(SystemExit) as stop:
        semiconv("site", tmp_path / "site")
    expected = ["bad.txt: .*noise must be", "gone.txt: .*“B”.*is missing", "good.txt: .*good.md", "typo.txt: .*noize"]
    expected.append("wrong.txt: .*no panel “eror”")
    lines = stop.value.code.splitlines()[1:]
    assert all(re.search(pattern, line) for pattern, line in zip(expected, lines, strict=True))
    assert (tmp_path / "site" / "index.html").exists()


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("noise=loud", "noise must be"),
        ("lesson=nope", "no lesson “nope”"),
        (f"problem=upload&upload={32 * 'a'}", "is missing"),
    ],
)
def test_a_link_that_cannot_be_saved_leaves_the_file_as_it_was(semiconv, tmp_path, link, words):
    (file := tmp_path / "page.html").write_text("last year's")
    with pytest.raises(SystemExit, match=f"semiconv: .*{words}"):
        semiconv("save", link, file)
    assert file.read_text() == "last year's"
