"""From uploaded files to the query that shows them."""

from collections.abc import Mapping
from typing import IO

from problems.files import LinearSystem, Picture, UnreadableFile, read_image, read_system
from problems.files.reader import read_other_order
from semiconv.link import query
from semiconv.link.query import QueryDict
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
        upload_id = store.save(picture)
        given = {"problem": "blur", "image": upload_id}
        return answer(store, given, upload_id, picture) | {"has_colour": picture.colour is not None}
    system = read_system(files)
    other = read_other_order(files, system)
    upload_id = store.save(system, other)
    given = query.with_changes(carried_settings(system), problem="upload", upload=upload_id)
    return answer(store, given, upload_id, system, other)


def answer(
    store: UploadStore,
    given: QueryDict,
    upload_id: str,
    item: Picture | LinearSystem,
    other: LinearSystem | None = None,
) -> dict[str, object]:
    """Return the answer to an upload that is stored. If another file left other notes, it has the id of its own."""
    notes = {upload_id: item.notes}
    if other and (other_id := store.describe(upload_id).other_order):
        notes[other_id] = other.notes
    notes_id = store.save_notes(notes)
    return {"query": query.join(given), "notes": item.notes} | ({"upload_notes": notes_id} if notes_id else {})


def carried_settings(system: LinearSystem) -> dict[str, str]:
    """Return a bundle's valid settings, changed so that they show all of any iterates that were added to it."""
    carried = {key: text for key, text in query.split(system.settings).items() if key in CARRIED_KEYS}
    settings, faults = query.read(carried)
    for fault in faults:
        del carried[fault.key]
    methods = [key for key in settings.methods if key != "own"]
    if system.last_step:
        methods.append("own")
    if "methods" in carried:
        carried = query.with_changes(carried, methods=",".join(methods) or None)
    return query.with_changes(carried, steps=None) if system.last_step > settings.steps else carried
