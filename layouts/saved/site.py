"""The lessons and the paper's figures, as files for a plain web host."""

from pathlib import Path

from layouts.page import PREAMBLE
from layouts.saved import course, plan
from layouts.saved.archives import as_script, in_archives, script_name
from layouts.saved.collection import Collection, Progress, no_progress
from layouts.saved.document import BOOTSTRAP, index_file, program, site_document, text_of
from layouts.saved.folder import Folder
from semiconv.link import query
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES

BUDGET = 90_000_000
"""The most bytes for the answers. The whole site then stays under 100 MB."""
HOME = "view=lessons"


def required_groups(scheduler: Scheduler) -> list[course.Group]:
    """Return the links that the site must hold: the list of lessons, the paper's figures, and every part."""
    links = [[HOME]]
    for number, figure in FIGURES.items():
        links.append([figure.link(number), "view=paper"] if number == 1 else [figure.link(number)])
    groups: list[course.Group] = [[query.with_changes(query.split(link)) for link in group] for group in links]
    return groups + course.lesson_groups(all_lessons(scheduler.config.lessons_dir).values())


def collect(collection: Collection, groups: list[course.Group]) -> None:
    """Save all the groups. Then save the 1-D parts' noise levels and tabs, as far as they fit."""
    curves = course.collect_groups(collection, groups, BUDGET, until=0.6, in_full=True)
    for given, detail in collection.with_progress(curves, until=1):
        levels = plan.noise_links(given) if given.get("view") != "claims" else []  # which makes fifty runs for each
        for link in [*levels, *plan.tab_links(given)]:
            screens = plan.gather(collection, [link], alternates=True)
            if not plan.try_save(collection, screens, detail, course.LARGEST_GROUP):
                return


def site_files(collection: Collection) -> dict[str, bytes]:
    """Return the site's files by their paths. index.html is last, so that the old site works until it is written."""
    results, contents = {}, {}
    for archive in in_archives(collection.store.files):
        script = as_script(archive)
        path = script_name("results", script)
        results[path], contents[path] = script, list(archive)
    scripts = {
        "first": (PREAMBLE + text_of(BOOTSTRAP)).encode(),
        "index": as_script({"index": index_file(collection, contents)}),
        "program": program().encode(),
    }
    named = {script_name(kind, script): script for kind, script in scripts.items()}
    page = site_document(collection, HOME, list(named))
    return results | named | {"index.html": page.encode()}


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
    files = site_files(collection)
    target.write(files)
    progress("Saved.", 1)
    return sum(map(len, files.values()))
