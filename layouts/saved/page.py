"""A link as one HTML file."""

import base64

from layouts.exports import shows_upload
from layouts.saved import plan
from layouts.saved.collection import DETAILS, Collection, Progress, Screens, no_progress
from layouts.saved.document import document, program, with_index
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons, query_in, settings_of_part
from semiconv.teaching.paper import with_open_figure

MOST_FOR_A_CURVE, MOST_FOR_AN_IMAGE = 8_000_000, 15_000_000
MARGIN = 30_000
MOST_LINKS = 800
"""Past this, what is only nice to have is left out, to keep the wait short."""
ENOUGH_STEPS = 30


def holds_own_data(link: str) -> bool:
    """Whether the link or its pinned run shows an upload."""
    return shows_upload(query.read(query.split(query_in(link)))[0])


def tries(scheduler: Scheduler, given: QueryDict) -> list[QueryDict]:
    settings = query.read(given)[0]
    lesson = all_lessons(scheduler.config.lessons_dir).get(settings.lesson or "")
    if not lesson or settings.part > len(lesson.parts):
        return []
    return [query.split(lesson.link(settings.part, changes)) for changes in lesson.parts[settings.part - 1].tries]


def collect_curves(collection: Collection, given: QueryDict, levels: list[QueryDict], fewest_steps: int) -> None:
    """Every noise level on every tab, for which long runs give up steps. Then other seeds and methods, if they fit."""

    def on_all_tabs(link: QueryDict, *, sized: bool = True) -> Screens:
        return plan.gather(collection, plan.tabs(link), twinned=True, sized=sized)

    screens, enough = on_all_tabs(given), [each for each in DETAILS if each.steps >= fewest_steps]
    own = collection.add(screens, (0.3 if levels else 0.8) * collection.left, enough)
    own = own or plan.require(collection, screens, collection.left)
    details = [each for each in DETAILS[1:] if min(fewest_steps, own.steps) <= each.steps <= own.steps]
    kept = [(given, own)]
    for index, level in enumerate(collection.through(levels, until=0.55)):
        screens, share = on_all_tabs(level), collection.left / (len(levels) - index)
        likely = details[max(0, sum(each.steps > kept[-1][1].steps for each in details) - 1) :]
        detail = collection.add(screens, share, likely) or collection.add(screens, collection.left, details[-1:])
        if detail is None:
            return
        kept.append((level, detail))
    methods = plan.other_methods(given, collection.answer(query.with_changes(given, panels="split")))
    seeds = plan.seeds(given) if levels else []
    extras = [(link, own, True) for link in [*tries(collection.scheduler, given), *seeds, *methods]]
    extras += [({**link, "noise": level["noise"]}, detail, False) for level, detail in kept[1:] for link in methods]
    for link, detail, sized in collection.through(extras, until=1):
        screens = on_all_tabs(query.with_changes(link), sized=sized)
        if not plan.offer(collection, screens, detail) or len(collection.links) > MOST_LINKS:
            return


def collect_pictures(collection: Collection, given: QueryDict, levels: list[QueryDict]) -> None:
    """The link's own frames, then as many methods and noise levels as fit."""
    detail = plan.require(collection, plan.gather(collection, [given]), (0.45 if levels else 0.7) * collection.left)
    kept = []

    def add_runs(links: list[QueryDict], until: float) -> bool:
        """Says whether another is likely to fit. A run that is computed in vain may take a minute."""
        for link in collection.through(links, until):
            left = collection.left
            if not plan.offer(collection, plan.gather(collection, [link]), detail):
                return False
            kept.append(link)
            if collection.left < left / 2:
                return False
        return True

    collection.done = 0.3
    others = [*tries(collection.scheduler, given), *plan.other_methods(given, collection.answer(given)), *levels[:2]]
    has_room = add_runs(others, until=0.55)
    plan.offer_each(collection, plan.tabs(given), detail)
    if has_room:
        add_runs(levels[2:], until=0.85)
    for link in collection.through(kept, until=1):
        if len(collection.links) < MOST_LINKS:
            plan.offer_each(collection, plan.tabs(link), detail, allowance=collection.left / len(kept))


def saved_page(
    scheduler: Scheduler,
    link: str,
    *,
    most_bytes: int | None = None,
    one_run: bool = False,
    from_arrays: bool = False,
    progress: Progress = no_progress,
) -> str:
    """The dashboard at a link, as HTML that needs no server.

    Args:
        scheduler: Does the computing.
        link: A whole address, or only its query.
        most_bytes: In place of 8 MB for a 1-D problem and 15 MB for an image. The scripts take 2.1 MB. With it,
            noise levels are left out before a run is cut to fewer than 30 steps.
        one_run: Whether to leave out other noise levels and seeds.
        from_arrays: Whether the data came from a script, so that no link can open them again.
        progress: Is called often. It may raise, to stop the work.

    Raises:
        ValueError: If the link has a bad value, or `most_bytes` is too small.
        MissingUpload: If the link's upload is not here.
    """
    given = query.split(query_in(link))
    given = query.with_changes(settings_of_part(given, scheduler.config.lessons_dir), **given)
    experiment = Experiment(scheduler, with_open_figure(given))
    if experiment.faults:
        raise BadSetting(experiment.faults[0].key, " ".join(map(str, experiment.faults)))
    is_image = experiment.info.image_shape is not None
    shell = document(
        scheduler.config, query.join(given), own_data=shows_upload(experiment.settings), from_arrays=from_arrays
    )
    limit = most_bytes or (MOST_FOR_AN_IMAGE if is_image else MOST_FOR_A_CURVE)
    collection = Collection(scheduler, limit - len(shell.encode()) - 4 * len(program()) // 3 - MARGIN, progress)
    levels = [] if one_run else plan.levels(given)
    if is_image:
        collect_pictures(collection, given, levels)
    else:
        collect_curves(collection, given, levels, ENOUGH_STEPS if most_bytes else 0)
    files = "".join(
        f'<script type="text/plain" id="saved-{name}">{base64.b64encode(data).decode()}</script>\n'
        for name, data in with_index(collection).items()
    )
    progress("Saved.", 1)
    return shell.replace("</body>", f"{files}</body>")
