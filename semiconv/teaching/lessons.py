"""Guided lessons, read from plain text files."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from semiconv.link import query

BUILT_IN = Path(__file__).with_name("lesson_texts")
LARGEST_FILE = 200_000
TRY_LINK = re.compile(r"^[ \t]*try[ \t]+link:(.*)$", re.IGNORECASE | re.MULTILINE)

Changes = dict[str, str | None]
"""New values for some keys of a link. None removes a key."""


@dataclass(frozen=True)
class Part:
    """One step of a lesson.

    Attributes:
        given: Its link.
        tries: The changes to that link which its task asks for, each on its own.
        warnings: Sentences on the keys in its links that mean nothing.
    """

    title: str
    given: dict[str, str]
    text: str
    task: str
    tries: tuple[Changes, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lesson:
    """A lesson. If its file cannot be used it has no parts, and `about` says why."""

    name: str
    title: str
    about: str
    parts: tuple[Part, ...] = ()

    def link(self, number: int, changes: Changes | None = None) -> str:
        """Return the query that opens a part, counted from 1, or one of its tries."""
        given = query.with_changes(self.parts[number - 1].given, **changes or {})
        return query.join(query.with_changes(given, lesson=self.name, part=number))


last_parsed: dict[Path, tuple[bytes, Lesson]] = {}
"""Each file as it was last read, and its lesson. Parsing costs far more than reading."""


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError("it is neither UTF-8 nor UTF-16. Save it as UTF-8.") from None


def heading_and_body(text: str) -> tuple[str, str]:
    heading, _, body = text.strip().partition("\n")
    return heading.lstrip("#").strip(), body


def query_in(line: str) -> str:
    """Return the query in a line, which may hold a whole address."""
    return line.strip().split("#")[0].rpartition("?")[2]


def parse_try(title: str, given: dict[str, str], line: str) -> Changes:
    """Return the changes that a "Try link" line makes to a part's link. A key with no value is removed."""
    named = query.split(re.sub(r"=\s*(?=&|$)", "=0", query_in(line)))  # `split` drops a key with no value
    values = query.split(query_in(line))
    changes = {key: values.get(key) or None for key in named}
    if not changes:
        raise ValueError(f"a Try link of the step “{title}” names no setting. Write it like noise=0.01&k=5.")
    if faults := query.read(query.with_changes(given, **changes))[1]:
        raise ValueError(f"in a Try link of the step “{title}”, {faults[0]}")
    return changes


def parse_part(text: str) -> Part:
    title, body = heading_and_body(text)
    try_lines, body = TRY_LINK.findall(body), TRY_LINK.sub("", body)
    link = re.search(r"^[ \t]*link:(.*)$", body, re.IGNORECASE | re.MULTILINE)
    if not link:
        raise ValueError(f"the step “{title}” has no line that starts with “Link:”.")
    given = query.split(query_in(link[1]))
    if faults := query.read(given)[1]:
        raise ValueError(f"in the link of the step “{title}”, {faults[0]}")
    paragraph, *task = re.split(
        r"^[ \t]*try:", body[: link.start()] + body[link.end() :], maxsplit=1, flags=re.I | re.M
    )
    tries = tuple(parse_try(title, given, line) for line in try_lines)
    warnings = tuple(text for line in (link[1], *try_lines) for text in query.unknown_key_warnings(query_in(line)))
    return Part(title, given, " ".join(paragraph.split()), " ".join("".join(task).split()), tries, warnings)


def parse_lesson(name: str, untitled: str, data: bytes) -> Lesson:
    head, *parts = re.split(r"^[ \t]*##", "\n".join(decode(data).splitlines()), flags=re.MULTILINE)
    if not parts:
        raise ValueError("it has no step. Start each with a line “## Its title”.")
    title, about = heading_and_body(head)
    return Lesson(name, title or untitled, " ".join(about.split()), tuple(map(parse_part, parts)))


def read_lesson(path: Path) -> Lesson:
    name = re.sub(r"[^\w-]+", "-", path.stem.lower())[:80]
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise ValueError(f"it is larger than {LARGEST_FILE // 1000} kB.")
        data = path.read_bytes()
        if path not in last_parsed or last_parsed[path][0] != data:
            last_parsed[path] = data, parse_lesson(name, path.stem, data)
        return last_parsed[path][1]
    except ValueError as error:
        return Lesson(name, path.name, f"This file cannot be used: {error}")
    except OSError as error:
        return Lesson(name, path.name, f"This file cannot be read: {error.strerror}.")


def natural_sort_key(path: Path) -> str:
    """Return a key that sorts file names with 10 after 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name)


def lesson_files(folder: Path | None) -> list[Path]:
    paths = sorted(folder.glob("[!.]*"), key=natural_sort_key) if folder else []
    return [path for path in paths if path.suffix.lower() in (".txt", ".md")]


def all_lessons(own_folder: Path | None) -> dict[str, Lesson]:
    """Return a lecturer's lessons, then the built-in ones. They are read afresh, so an edit needs no restart."""
    lessons: dict[str, Lesson] = {}
    for lesson in map(read_lesson, [*lesson_files(own_folder), *lesson_files(BUILT_IN)]):
        lessons.setdefault(lesson.name, lesson)
    return lessons


def settings_of_part(given: query.QueryDict, own_folder: Path | None) -> dict[str, str]:
    """Return the settings of the part that a link names, if the link has none of its own."""
    if "lesson" not in given or given.keys() - {"lesson", "part", "present"}:
        return {}
    settings, faults = query.read(given)
    lesson = all_lessons(own_folder).get(settings.lesson or "")
    if faults or not lesson or settings.part > len(lesson.parts):
        return {}
    return query.with_changes(lesson.parts[settings.part - 1].given, lesson=None, part=None)
