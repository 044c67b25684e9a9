"""Writing a site and a saved page: few files, always the same, and nothing lost."""

import errno
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.saved import archives
from layouts.saved.folder import PARTIAL, RECORD, Folder
from layouts.saved.site import write_site
from layouts.saved.store import digest
from layouts.saved.writing import write_page
from tests.harness import ROOT

OLD_PAGE = b'<!DOCTYPE html>\n<html lang="en" data-saved="site" data-home="">\n<body></body>\n</html>\n'
OLD_SITE = {
    "files-0123abcd/pack-0.js": b'semiconv.files.arrived("pack-0", "AAAA");\n',
    f"files-0123abcd/picture-{20 * 'a'}.png": b"\x89PNG pixels IEND",
    "index.html": OLD_PAGE,
}
BUILD = """
import pathlib, sys, pytest
from layouts.saved.site import write_site
from tests.saved_pages import small_course
folder = pathlib.Path(sys.argv[1])
write_site(small_course(folder, pytest.MonkeyPatch(), "## A\\nLink: problem=tomo&n=16&steps=4"), folder / "site")
"""


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def full_disk(monkeypatch):
    """Call it with a number of files, and the next one after those finds no room."""

    def after(count):
        calls = iter(range(count, -(10**6), -1))

        def sync(descriptor):
            if next(calls) == 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        monkeypatch.setattr(os, "fsync", sync)

    return after


def test_two_builds_are_the_same_byte_for_byte(tmp_path):
    for seed in "1", "2":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-c", BUILD, tmp_path / seed], cwd=ROOT, env=environment, check=True)
    assert contents(tmp_path / "1" / "site") == contents(tmp_path / "2" / "site")


@given(st.lists(st.integers(0, 40), max_size=400))
def test_any_files_go_into_few_archives_in_their_order(sizes):
    files = {f"file-{index}": bytes(size) for index, size in enumerate(sizes)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(archives, "SMALLEST_LIMIT", 8)
        found = archives.in_archives(files)
    assert len(found) <= archives.MOST_ARCHIVES
    assert [pair for archive in found for pair in archive.items()] == list(files.items())


def test_a_folder_keeps_what_is_not_ours_and_loses_what_is_stale(tmp_path):
    (tmp_path / "CNAME").write_text("mine")
    Folder(tmp_path).write({"old/a.js": b"1", "edited/b.js": b"2", "index.html": b"3"})
    (tmp_path / "edited" / "b.js").write_text("mine")
    Folder(tmp_path).write({"new/a.js": b"4", "index.html": b"5"})
    found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert found == {"CNAME", "edited", "edited/b.js", "new", "new/a.js", "index.html", RECORD}
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(ValueError, match="in the way"):
        Folder(tmp_path).write({"newer/a.js": b"6", "index.html": b"7"})
    assert not (tmp_path / "newer").exists()
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_folder_with_a_record_of_version_1_is_still_ours(tmp_path):
    shutil.copytree(ROOT / "tests" / "data" / "site-v1", tmp_path, dirs_exist_ok=True)
    Folder(tmp_path).write({"index.txt": b"A new page."})
    assert {path.name for path in tmp_path.rglob("*")} == {"index.txt", RECORD}


@pytest.mark.parametrize("name", ["index.html", RECORD])
def test_a_strangers_file_stops_the_site_before_any_work(scheduler, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match=f"{name}” is in the way"):
        write_site(scheduler, tmp_path, progress=lambda *told: pytest.fail("it began"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_windows_line_ends_are_no_edit_but_a_changed_word_is(tmp_path):
    Folder(tmp_path).write(OLD_SITE)
    for name in "index.html", "files-0123abcd/pack-0.js":
        (tmp_path / name).write_bytes(OLD_SITE[name].replace(b"\n", b"\r\n"))
    Folder(tmp_path).write({"index.html": OLD_PAGE})
    assert contents(tmp_path).keys() == {"index.html", RECORD}
    (tmp_path / "index.html").write_bytes(OLD_PAGE.replace(b"<body>", b"<body>Mine"))
    with pytest.raises(ValueError, match="in the way"):
        Folder(tmp_path).write({"index.html": OLD_PAGE})


@pytest.mark.parametrize("count", range(4))
def test_a_full_disk_leaves_the_old_site_whole_and_the_next_run_works(tmp_path, full_disk, count):
    Folder(tmp_path).write(OLD_SITE)
    new = {"files/a.js": b"1", "files/b.js": b"2", "index.html": b"3"}
    full_disk(count)
    with pytest.raises(OSError, match="No space left"):
        Folder(tmp_path).write(new)
    assert contents(tmp_path) | {RECORD: b""} == OLD_SITE | {RECORD: b""}
    Folder(tmp_path).write(new)
    assert contents(tmp_path) | {RECORD: b""} == new | {RECORD: b""}


@pytest.mark.parametrize("name", [RECORD, *OLD_SITE])
@pytest.mark.parametrize("share", [0, 0.2, 0.7])
def test_a_file_that_an_earlier_release_cut_short_is_cleared_up(tmp_path, name, share):
    record = json.dumps({"semiconv wrote": sorted([name, digest(data)] for name, data in OLD_SITE.items())})
    files = OLD_SITE | {RECORD: record.encode(), PARTIAL: b"of a killed run", "files-0123abcd/notes.txt": b"mine"}
    files[name] = files[name][: int(share * len(files[name]))]
    (tmp_path / "files-0123abcd").mkdir()
    for each, data in files.items():
        (tmp_path / each).write_bytes(data)
    Folder(tmp_path).write({"index.html": b"new"})
    left = contents(tmp_path)
    copies = [left.pop(each) for each in list(left) if each.endswith(".bak")]
    assert left.keys() == {"index.html", RECORD, "files-0123abcd/notes.txt"}
    assert copies == ([OLD_PAGE] if name == RECORD else [])


def test_a_full_disk_leaves_a_saved_page_as_it_was(tmp_path, full_disk):
    (tmp_path / "page.html").write_text("good")
    full_disk(0)
    with pytest.raises(OSError, match=r"page\.html.*No space left"):
        write_page(tmp_path / "page.html", "new")
    assert contents(tmp_path) == {"page.html": b"good"}


def test_a_page_replaces_only_html_or_a_saved_page_and_keeps_its_mode_and_links(tmp_path):
    ours = '<!DOCTYPE html>\n<meta name="generator" content="semiconv 0.3.0">'
    for name, text in {"thesis.tex": "mine", "any.HTM": "other", "page": ours}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "page").chmod(0o640)
    (tmp_path / "link").symlink_to("page")
    (tmp_path / "link.html").symlink_to("thesis.tex")
    for name in "thesis.tex", "link.html":
        with pytest.raises(ValueError, match="is not a saved page"):
            write_page(tmp_path / name, "new")
    for name in "any.HTM", "link", "fresh.txt":
        write_page(tmp_path / name, "new")
    assert [(tmp_path / name).read_text() for name in ("thesis.tex", "any.HTM", "page")] == ["mine", "new", "new"]
    assert (tmp_path / "link").is_symlink() and (tmp_path / "page").stat().st_mode & 0o777 == 0o640


def test_a_page_goes_straight_into_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        read = pool.submit(pipe.read_text)
        write_page(pipe, "page")
        assert read.result(30) == "page"
