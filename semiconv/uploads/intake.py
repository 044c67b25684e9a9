"""From uploaded files to the query that shows them."""

from collections.abc import Mapping
from typing import IO

from problems.files import UnreadableFile, read_image, read_system
from semiconv.link import query
from semiconv.uploads.store import UploadStore

MATRIX_FIELDS = {"A", "b", "x", "bundle"}
CARRIED_KEYS = ("methods", "steps", "reorth", "inner", "rule", "noise_estimate", "damping")
"""The settings that an exported bundle brings back with it."""


def take_in(store: UploadStore, files: Mapping[str, IO[bytes]]) -> dict[str, object]:
    """Read and store an upload. Return its query, and notes on how it was read."""
    if not (set(files) == {"image"} or (files and set(files) <= MATRIX_FIELDS)):
        raise UnreadableFile("Send the file field image, or A with any of b and x, or bundle.")
    if "image" in files:
        picture = read_image(files["image"])
        shown = f"problem=blur&image={store.save(picture)}"
        return {"query": shown, "notes": picture.notes, "has_colour": picture.colour is not None}
    system = read_system(files)
    carried = {key: text for key, text in query.split(system.settings).items() if key in CARRIED_KEYS}
    for fault in query.read(carried)[1]:
        del carried[fault.key]
    given = query.changed(carried, problem="upload", upload=store.save(system))
    return {"query": query.join(given), "notes": system.notes}
