"""From bytes to lines of text, in whatever encoding they were saved."""

import codecs
import re
from collections.abc import Iterator, Sequence
from typing import IO

from problems.files.errors import TooLarge, UnreadableFile
from problems.files.limits import MAX_SIDE

LONGEST_LINE = 32 * MAX_SIDE
# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# U+DCA0 stands for the no-break space of the Windows code pages, and Ctrl-Z ends a DOS file.
PLAIN = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\udca0": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}


def encoding_of(head: bytes) -> str:
    """UTF-8 also serves for the legacy code pages, since they differ from it only in the letters of labels."""
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return "utf-8"


def blocks_of_lines(file: IO[bytes]) -> Iterator[list[str]]:
    """The file's lines from its start, many at a time. The last is empty if the file ends with a line break."""
    file.seek(0)
    encoding = encoding_of(file.read(512))
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if encoding == "utf-8" else "strict")
    unfinished = ""
    while data := file.read(2**20):
        text = decoder.decode(data)
        if not text.isascii() or "\x1a" in text:
            for fancy, plain in PLAIN.items():
                text = text.replace(fancy, plain)
        text = unfinished + text
        held = "\r" * text.endswith("\r")  # its \n may open the next block
        *whole, unfinished = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        unfinished += held
        if len(unfinished) > LONGEST_LINE:
            raise TooLarge(f"A line is longer than {LONGEST_LINE:,} characters. Put each row on a line of its own.")
        yield whole
    yield (unfinished + decoder.decode(b"", final=True)).split("\r")


def lines_of(file: IO[bytes], most: int = 3 * MAX_SIDE) -> Iterator[str]:
    count = 0
    for block in blocks_of_lines(file):
        if (count := count + len(block)) > most:
            raise TooLarge(f"It has more than {most:,} lines. Save it as .mat or .npz, or upload a smaller problem.")
        yield from block


def check_last_number(last_numbers: Sequence[str]) -> None:
    """For a file with no final line break: where all numbers read like 1.250e-07, a last 1.250e-0 has been cut."""
    *others, last = (re.sub(r"\d", "0", number.strip().lstrip("+-")).replace("-", "+") for number in last_numbers)
    if len(others) < 8 or len(set(others)) > 1:
        return
    form = others[0]
    if re.fullmatch(r"0[.,]0{3,}[eEdD]\+0+", form) and form != last and form.startswith(last):
        raise UnreadableFile("The file is cut off in its last number. Save or copy it again.")
