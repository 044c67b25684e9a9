"""What is wrong with a lecturer's lessons, for the author of a site to be told."""

from pathlib import Path

from layouts.notices import panel_faults
from layouts.pinning import pin_of
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import Lesson, lesson_files, read_lesson
from semiconv.teaching.paper import with_open_figure
from semiconv.uploads.store import MissingUpload


def link_faults(scheduler: Scheduler, link: str) -> list[str]:
    """Return why a link will not show what it says."""
    try:
        experiment = Experiment(scheduler, with_open_figure(query.split(link)))
        pin_of(experiment)
    except (BadSetting, MissingUpload) as fault:
        return [str(fault)]
    return [*map(str, experiment.faults), *panel_faults(experiment.settings)]


def part_faults(scheduler: Scheduler, lesson: Lesson) -> list[str]:
    """Return the faults in a lesson's parts, or why its file gave no parts."""
    faults = [] if lesson.parts else [lesson.about]
    for number, part in enumerate(lesson.parts, 1):
        links = [lesson.link(number, changes) for changes in (None, *part.tries)]
        found = [*part.warnings, *(fault for link in links for fault in link_faults(scheduler, link))]
        faults += [f"In the step “{part.title}”: {fault}" for fault in dict.fromkeys(found)]
    return faults


def lesson_faults(scheduler: Scheduler) -> list[str]:
    """Return a line for each fault in the lecturer's lessons, with its file and the reason."""
    lines, first_files = [], dict[str, Path]()
    for path in lesson_files(scheduler.config.lessons_dir):
        lesson = read_lesson(path)
        first = first_files.setdefault(lesson.name, path)
        if first != path:
            faults = [f"It is left out, as {first.name} has the same name in links, “{lesson.name}”."]
        else:
            faults = part_faults(scheduler, lesson)
        lines += [f"{path}: {fault}" for fault in faults]
    return lines
