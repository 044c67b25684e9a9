"""The lessons and the paper's figures, as files for a plain web host."""

import base64
from pathlib import Path

from layouts.saved import plan
from layouts.saved.collection import Collection, Progress, no_progress
from layouts.saved.document import document, with_index
from layouts.saved.folder import Folder
from layouts.saved.page import holds_own_data
from layouts.saved.store import digest
from semiconv.link import query
from semiconv.link.query import QueryDict
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES

ROOM = 90_000_000
"""For the answers. The whole site stays under 100 MB."""
COST_OF_PICTURES = 10
"""Beside that of a link to a 1-D problem."""
HOME = "view=lessons"


def stations(scheduler: Scheduler) -> list[list[QueryDict]]:
    """What the site must hold: each part with its tries, and each figure."""
    links = [[HOME], *([figure.link(number), *["view=paper"] * (number == 1)] for number, figure in FIGURES.items())]
    for lesson in all_lessons(scheduler.config.lessons_dir).values():
        for number, part in enumerate(lesson.parts, 1):
            links.append([lesson.link(number, changes) for changes in (None, *part.tries)])
    return [[query.with_changes(query.split(link)) for link in station] for station in links]


def around(collection: Collection, given: QueryDict) -> list[QueryDict]:
    """A part with the panels that closing an enlarged one gives, with the lesson closed, and with other methods."""
    nearby = [given, query.with_changes(given, panels=None), query.with_changes(given, lesson=None, part=None)]
    return [*nearby, *plan.other_methods(given, collection.answer(given))]


def costs_of(collection: Collection, links: list[QueryDict]) -> list[int]:
    """Roughly, of each run. Another step costs nothing."""
    runs = {query.join(query.with_changes(given, k=None)): given for given in links}
    return [COST_OF_PICTURES if plan.shows_pictures(collection, given) else 1 for given in runs.values()]


def collect(collection: Collection, wanted: list[list[QueryDict]]) -> None:
    """First all that is wanted, each station in its share of the room. Then the 1-D parts' noise levels and tabs."""
    costs = [costs_of(collection, links) for links in wanted]
    weights = list(map(sum, costs))
    curves = []
    for index, links in enumerate(collection.through(wanted, until=0.6)):
        share, is_curve = collection.left * weights[index] / sum(weights[index:]), max(costs[index]) == 1
        screens = plan.gather(collection, links, twinned=is_curve)
        if is_part := "lesson" in links[0]:
            screens += plan.gather(collection, [{key: links[0][key] for key in ("lesson", "part")}], sized=False)
        # Most stations need far less than their share, so one may take more. Those to come keep half of theirs.
        reserve = 0.5 * ROOM * sum(weights[index + 1 :]) / sum(weights)
        detail = plan.require(collection, screens, min(2.5 * share, collection.left - reserve))
        if is_part and collection.left > reserve:
            plan.offer_each(collection, [*around(collection, links[0]), *links[1:]], detail, 0.1 * share)
            curves += [(links[0], detail)] * is_curve
    for given, detail in collection.through(curves, until=1):
        levels = plan.levels(given) if given.get("view") != "claims" else []  # which makes fifty runs for each
        for link in [*levels, *plan.tabs(given)]:
            if not plan.offer(collection, plan.gather(collection, [link], twinned=True), detail):
                return


def as_script(name: str, data: bytes) -> bytes:
    """Unlike `fetch`, a script also loads from a disk, so the site can be tried before it is published."""
    return b'semiconv.files.arrived("%s", "%s");\n' % (name.encode(), base64.b64encode(data))


def write_site(scheduler: Scheduler, folder: Path, *, progress: Progress = no_progress) -> int:
    """Write the site, in place of one that was written there before. Returns its size in bytes.

    Raises:
        ValueError: If a file is in the way, or the lessons are too many.
        OSError: If the folder cannot be written.
    """
    target = Folder(folder)
    target.check(["index.html"])  # before the work, which takes minutes
    collection = Collection(scheduler, ROOM, progress)
    collect(collection, stations(scheduler))
    files: dict[str, bytes] = {}
    for name, data in with_index(collection).items():
        files |= {name: data} if name.startswith("picture-") else {f"{name}.js": as_script(name, data)}
    # Under a new name for each new content, no browser or host can mix the files of two builds.
    place = f"files-{digest(''.join(map(digest, files.values())).encode())[:8]}"
    index = document(scheduler.config, HOME, folder=place, own_data=any(map(holds_own_data, collection.links)))
    files = {f"{place}/{name}": data for name, data in files.items()} | {"index.html": index.encode()}
    target.write(files)
    progress("Saved.", 1)
    return sum(map(len, files.values()))
