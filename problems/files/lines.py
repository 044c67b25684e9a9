"""From bytes to lines of text, in whatever encoding they were saved."""

import codecs
import re
from collections.abc import Iterator, Sequence

from problems.files.errors import UnreadableFile

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# U+DCA0 stands for the no-break space of the Windows code pages, and Ctrl-Z ends a DOS file.
PLAIN = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\udca0": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
PLAIN |= {"\r\n": "\n", "\r": "\n"}


def encoding_of(head: bytes) -> str:
    """UTF-8 also serves for the legacy code pages, since they differ from it only in the letters of labels."""
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return "utf-8"


def text_of(data: bytes) -> str:
    """With plain signs and spaces, and a line feed for every line break."""
    encoding = encoding_of(data[:512])
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    for fancy, plain in PLAIN.items():
        text = text.replace(fancy, plain)
    return text


def lines_of(text: str) -> Iterator[str]:
    """One at a time, as a list of them all would take several times the memory."""
    return (match[0] for match in re.finditer("^.*", text, re.MULTILINE))


def check_last_number(last_numbers: Sequence[str]) -> None:
    """For a file with no final line break: where all numbers read like 1.250e-07, a last 1.250e-0 has been cut."""
    *others, last = (re.sub(r"\d", "0", number.strip().lstrip("+-")).replace("-", "+") for number in last_numbers)
    if len(others) < 8 or len(set(others)) > 1:
        return
    form = others[0]
    if re.fullmatch(r"0[.,]0{3,}[eEdD]\+0+", form) and form != last and form.startswith(last):
        raise UnreadableFile("The file is cut off in its last number. Save or copy it again.")
