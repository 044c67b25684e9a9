"""From uploaded files to the query that shows them."""

from collections.abc import Mapping
from typing import IO

from problems.files import LinearSystem, UnreadableFile, read_image, read_system
from problems.files.reader import read_other_order
from semiconv.link import query
from semiconv.link.settings import OPTION_KEYS
from semiconv.uploads.store import UploadStore

MATRIX_FIELDS = {"A", "b", "x", "bundle"}
CARRIED_KEYS = ("methods", "noise_estimate", *OPTION_KEYS)
"""The settings that an exported bundle brings back with it."""


def store_upload(store: UploadStore, files: Mapping[str, IO[bytes]]) -> dict[str, object]:
    """Read and store an upload. Return its query, and notes on how it was read."""
    if not (set(files) == {"image"} or (files and set(files) <= MATRIX_FIELDS)):
        raise UnreadableFile("Send the file field image, with or without psf, or A with any of b and x, or bundle.")
    if "image" in files:
        picture = read_image(files["image"])
        link = f"problem=blur&image={store.save(picture)}"
        return {"query": link, "notes": picture.notes, "has_colour": picture.colour is not None}
    system = read_system(files)
    upload_id = store.save(system, read_other_order(files, system))
    given = query.with_changes(carried_settings(system), problem="upload", upload=upload_id)
    return {"query": query.join(given), "notes": system.notes}


def carried_settings(system: LinearSystem) -> dict[str, str]:
    """Return a bundle's valid settings, changed so that they show all of any iterates that were added to it."""
    carried = {key: text for key, text in query.split(system.settings).items() if key in CARRIED_KEYS}
    settings, faults = query.read(carried)
    for fault in faults:
        del carried[fault.key]
    own_steps = 0 if system.iterates is None else len(system.iterates)
    methods = [key for key in settings.methods if key != "own"]
    if own_steps:
        methods.append("own")
    if "methods" in carried:
        carried = query.with_changes(carried, methods=",".join(methods) or None)
    return query.with_changes(carried, steps=None) if own_steps > settings.steps else carried
