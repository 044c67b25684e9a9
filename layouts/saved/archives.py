"""A site's thousands of packs and pictures, gathered into few files. assets/scripts/saved/files.js reads them."""

import base64
from collections.abc import Mapping

from layouts.saved.store import as_json, digest

MOST_ARCHIVES = 90
"""With the site's other files that makes under 100, which is the most that some hosts take in one upload."""
SMALLEST_LIMIT = 2**17


def as_script(files: Mapping[str, bytes]) -> bytes:
    """Return files as a script. Unlike `fetch`, that also loads from a disk, so the site can be tried there."""
    encoded = {name: base64.b64encode(data).decode() for name, data in files.items()}
    return b"semiconv.files.arrived(%s);\n" % as_json(encoded)


def cut(files: Mapping[str, bytes], limit: float) -> list[dict[str, bytes]]:
    """Return the files in archives of at most `limit` bytes. They keep their order, so a part's stay together."""
    archives, size = list[dict[str, bytes]](), 0
    for name, data in files.items():
        size += len(data)
        if size > limit or not archives:
            archives.append({})
            size = len(data)
        archives[-1][name] = data
    return archives


def script_name(kind: str, script: bytes) -> str:
    """Return a script's path in the site. It goes by the content, so no browser or host can mix two builds."""
    return f"files/{kind}-{digest(script)[:12]}.js"


def in_archives(files: Mapping[str, bytes]) -> list[dict[str, bytes]]:
    """Return the files in at most `MOST_ARCHIVES` archives."""
    limit = float(SMALLEST_LIMIT)
    # The limit grows in fixed steps, so that after a small edit most archives are as they were.
    while len(archives := cut(files, limit)) > MOST_ARCHIVES:
        limit *= 1.25
    return archives
