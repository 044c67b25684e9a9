"""The lessons and the paper's figures, as files for a plain web host."""

import base64
from pathlib import Path

from layouts.saved import plan
from layouts.saved.collection import Collection, Progress, no_progress
from layouts.saved.document import all_files, document
from layouts.saved.folder import Folder
from layouts.saved.page import holds_own_data
from layouts.saved.store import digest
from semiconv.link import query
from semiconv.link.query import QueryDict
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES

BUDGET = 90_000_000
"""The most bytes for the answers. The whole site then stays under 100 MB."""
COST_OF_PICTURES = 10
"""The size of a link to an image problem, in units of one to a 1-D problem."""
HOME = "view=lessons"


def required_groups(scheduler: Scheduler) -> list[list[QueryDict]]:
    """Return the links that the site must hold, in groups: a lesson's part with its Try links, or a paper's figure."""
    groups = [[HOME]]
    for number, figure in FIGURES.items():
        groups.append([figure.link(number), "view=paper"] if number == 1 else [figure.link(number)])
    for lesson in all_lessons(scheduler.config.lessons_dir).values():
        for number, part in enumerate(lesson.parts, 1):
            groups.append([lesson.link(number, changes) for changes in (None, *part.tries)])
    return [[query.with_changes(query.split(link)) for link in group] for group in groups]


def nearby_links(collection: Collection, given: QueryDict) -> list[QueryDict]:
    """Return a part's link, and the same with the tab's own panels, the lesson closed, other methods or other λ."""
    nearby = [given, query.with_changes(given, panels=None), query.with_changes(given, lesson=None, part=None)]
    answer = collection.answer(given)
    return [*nearby, *plan.method_links(given, answer), *plan.lambda_links(given, answer)]


def costs_of(collection: Collection, links: list[QueryDict]) -> list[int]:
    """Return the rough size of each run among these links. Another step of the same run costs nothing."""
    runs = {query.join(query.with_changes(given, k=None)): given for given in links}
    return [COST_OF_PICTURES if plan.shows_pictures(collection, given) else 1 for given in runs.values()]


def collect(collection: Collection, wanted: list[list[QueryDict]]) -> None:
    """Save all that is wanted, each group in its share of the budget. Then the 1-D parts' noise levels and tabs."""
    costs = [costs_of(collection, links) for links in wanted]
    weights = list(map(sum, costs))
    curves = []
    for index, links in enumerate(collection.with_progress(wanted, until=0.6)):
        share = collection.bytes_left * weights[index] / sum(weights[index:])
        is_curve = max(costs[index]) == 1
        screens = plan.gather(collection, links, alternates=is_curve)
        if is_part := "lesson" in links[0]:
            screens += plan.gather(collection, [{key: links[0][key] for key in ("lesson", "part")}], sizes=False)
        # Most groups need far less than their share, so one may take more. Those to come keep half of theirs.
        reserve = 0.5 * BUDGET * sum(weights[index + 1 :]) / sum(weights)
        detail = plan.must_save(collection, screens, min(2.5 * share, collection.bytes_left - reserve))
        if is_part and collection.bytes_left > reserve:
            plan.try_save_each(collection, [*nearby_links(collection, links[0]), *links[1:]], detail, 0.1 * share)
            if is_curve:
                curves.append((links[0], detail))
    for given, detail in collection.with_progress(curves, until=1):
        levels = plan.noise_links(given) if given.get("view") != "claims" else []  # which makes fifty runs for each
        for link in [*levels, *plan.tab_links(given)]:
            if not plan.try_save(collection, plan.gather(collection, [link], alternates=True), detail):
                return


def as_script(name: str, data: bytes) -> bytes:
    """Return a file as a script. Unlike `fetch`, that also loads from a disk, so the site can be tried there."""
    return b'semiconv.files.arrived("%s", "%s");\n' % (name.encode(), base64.b64encode(data))


def write_site(scheduler: Scheduler, folder: Path, *, progress: Progress = no_progress) -> int:
    """Write the site, in place of one that was written there before, and return its size in bytes.

    Raises:
        ValueError: If a file is in the way, or the lessons are too many.
        OSError: If the folder cannot be written.
    """
    target = Folder(folder)
    target.check(["index.html"])  # before the work, which takes minutes
    collection = Collection(scheduler, BUDGET, progress)
    collect(collection, required_groups(scheduler))
    files: dict[str, bytes] = {}
    for name, data in all_files(collection).items():
        files |= {name: data} if name.startswith("picture-") else {f"{name}.js": as_script(name, data)}
    # Under a new name for each new content, no browser or host can mix the files of two builds.
    subfolder = f"files-{digest(''.join(map(digest, files.values())).encode())[:8]}"
    index = document(scheduler.config, HOME, folder=subfolder, own_data=any(map(holds_own_data, collection.links)))
    files = {f"{subfolder}/{name}": data for name, data in files.items()} | {"index.html": index.encode()}
    target.write(files)
    progress("Saved.", 1)
    return sum(map(len, files.values()))
