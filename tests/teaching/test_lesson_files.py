"""A lecturer's own lessons."""

import pytest

from semiconv.link import query
from semiconv.teaching.lessons import all_lessons, settings_of_part


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturers_lessons_come_first_and_a_broken_one_says_why(tmp_path, encoding):
    text = "# Größe\r\nAbout\r\n\r\n## One\r\nlink: http://lab/?problem=shaw&k=3\r\nLook\r\nhere.\r\nTry: This."
    (tmp_path / "My Week 1.txt").write_bytes(text.encode(encoding))
    (tmp_path / "broken.txt").write_text("# Title\n## Step\nLink: noise=loud")
    mine, broken, *built_in = all_lessons(tmp_path).values()
    assert (mine.title, mine.parts[0].text, mine.parts[0].task) == ("Größe", "Look here.", "This.")
    assert mine.link(1) == "problem=shaw&k=3&lesson=my-week-1&part=1"
    assert "noise must be" in broken.about
    assert built_in == list(all_lessons(None).values())


def test_an_edit_shows_at_once(tmp_path):
    for word in "Old", "New":
        (tmp_path / "mine.txt").write_text(f"# Title\n## Step\nLink: panels=split,error\n{word} text.")
        assert all_lessons(tmp_path)["mine"].parts[0].text == f"{word} text."


def lesson_with(folder, lines):
    (folder / "mine.txt").write_text(f"# Title\n## Step\nLink: problem=shaw&noise=0.01&k=3\nLook.\n{lines}")
    return all_lessons(folder)["mine"]


def test_try_links_are_changes_to_the_parts_link(tmp_path):
    lesson = lesson_with(tmp_path, "Try: Lower\nTry link: noise=1e-4&k=\nthe noise.\n try LINK: http://lab/?seed=2")
    part = lesson.parts[0]
    assert (part.text, part.task) == ("Look.", "Lower the noise.")
    assert [lesson.link(1, changes) for changes in part.tries] == [
        "problem=shaw&noise=1e-4&lesson=mine&part=1",
        "problem=shaw&noise=0.01&seed=2&k=3&lesson=mine&part=1",
    ]


@pytest.mark.parametrize(("line", "reason"), [("noise=loud", "noise must be"), ("nois=0.1", "names no setting")])
def test_a_broken_try_link_says_why(tmp_path, line, reason):
    lesson = lesson_with(tmp_path, f"Try link: {line}")
    assert not lesson.parts
    assert reason in lesson.about


def test_lessons_are_listed_by_their_numbers(tmp_path):
    for name in "week-10", "week-9":
        (tmp_path / f"{name}.txt").write_text("# Title\n## Step\nLink: n=32")
    assert list(all_lessons(tmp_path))[:2] == ["week-9", "week-10"]


@pytest.mark.parametrize(
    ("link", "brings"),
    [
        ("lesson=mine", True),
        ("lesson=mine&part=1&present=1", True),
        ("lesson=mine&part=1&noise=0.1", False),
        ("lesson=mine&part=2", False),
        ("lesson=mine&part=x", False),
        ("lesson=other", False),
    ],
)
def test_a_link_that_only_names_a_part_brings_its_settings(tmp_path, link, brings):
    part = lesson_with(tmp_path, "").parts[0]
    assert settings_of_part(query.split(link), tmp_path) == (part.given if brings else {})


def test_a_lesson_is_parsed_once_however_many_there_are(tmp_path):
    for number in range(100):
        (tmp_path / f"{number}.txt").write_text(f"## Step\nLink: seed={number}")
    first = all_lessons(tmp_path)
    (tmp_path / "7.txt").write_text("## Step\nLink: seed=8")
    second = all_lessons(tmp_path)
    assert [name for name in first if first[name] is not second[name]] == ["7"]
