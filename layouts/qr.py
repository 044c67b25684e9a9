"""A link as a QR code."""

import io

import segno

from semiconv.link.query import BadSetting

LONGEST_LINK = 520
"""The most bytes in a link, which make 77 squares a side. Finer ones cannot be read from the back of a room."""


def as_svg(link: str) -> bytes:
    """Return the code, black on white in either theme, as not every camera reads the reverse."""
    if len(link.encode()) > LONGEST_LINK:
        reason = f"This link is too long for a QR code: {LONGEST_LINK} characters is the most that is legible."
        raise BadSetting("link", reason)
    file = io.BytesIO()
    segno.make_qr(link, encoding="utf-8").save(file, kind="svg", light="#fff", omitsize=True)
    return file.getvalue()
