"""A link as one HTML file."""

import base64

from layouts.exports import shows_upload
from layouts.saved import plan
from layouts.saved.collection import DETAILS, Collection, Progress, Screens, no_progress
from layouts.saved.document import all_files, document, program
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons, query_in, settings_of_part
from semiconv.teaching.paper import with_open_figure

MOST_FOR_A_CURVE, MOST_FOR_AN_IMAGE = 8_000_000, 15_000_000
MARGIN = 30_000
MOST_LINKS = 800
"""The number of links past which optional ones are left out, to keep the wait short."""
ENOUGH_STEPS = 30


def holds_own_data(link: str) -> bool:
    """Whether the link or its pinned run shows an upload."""
    return shows_upload(query.read(query.split(query_in(link)))[0])


def try_links(scheduler: Scheduler, given: QueryDict) -> list[QueryDict]:
    settings = query.read(given)[0]
    lesson = all_lessons(scheduler.config.lessons_dir).get(settings.lesson or "")
    if not lesson or settings.part > len(lesson.parts):
        return []
    return [query.split(lesson.link(settings.part, changes)) for changes in lesson.parts[settings.part - 1].tries]


def collect_curves(collection: Collection, given: QueryDict, levels: list[QueryDict], fewest_steps: int) -> None:
    """Save a 1-D problem's noise levels on every tab, with fewer steps if need be. Then seeds and methods that fit."""

    def on_all_tabs(link: QueryDict, *, sizes: bool = True) -> Screens:
        return plan.gather(collection, plan.tab_links(link), alternates=True, sizes=sizes)

    screens, enough = on_all_tabs(given), [each for each in DETAILS if each.steps >= fewest_steps]
    lambdas = plan.lambda_links(given, *(answer for _, answer in screens))
    own = collection.add(screens, (0.3 if levels else 0.8) * collection.bytes_left, enough)
    own = own or plan.must_save(collection, screens, collection.bytes_left)
    details = [each for each in DETAILS[1:] if min(fewest_steps, own.steps) <= each.steps <= own.steps]
    kept = [(given, own)]
    for index, level in enumerate(collection.with_progress(levels, until=0.55)):
        screens, share = on_all_tabs(level), collection.bytes_left / (len(levels) - index)
        finer = sum(each.steps > kept[-1][1].steps for each in details)
        likely = details[max(0, finer - 1) :]  # start just finer than the last level's detail
        detail = collection.add(screens, share, likely) or collection.add(screens, collection.bytes_left, details[-1:])
        if detail is None:
            return
        kept.append((level, detail))
    methods = plan.method_links(given, collection.answer(query.with_changes(given, panels="split")))
    seeds = plan.seed_links(given) if levels else []
    extras = [(link, own, True) for link in try_links(collection.scheduler, given)]
    extras += [(link, own, False) for link in lambdas]
    extras += [(link, own, True) for link in [*seeds, *methods]]
    extras += [({**link, "noise": level["noise"]}, detail, False) for level, detail in kept[1:] for link in methods]
    for link, detail, sizes in collection.with_progress(extras, until=1):
        screens = on_all_tabs(query.with_changes(link), sizes=sizes)
        if not plan.try_save(collection, screens, detail) or len(collection.links) > MOST_LINKS:
            return


def collect_pictures(collection: Collection, given: QueryDict, levels: list[QueryDict]) -> None:
    """Save an image problem's own frames, then as many methods and noise levels as fit."""
    share = 0.45 if levels else 0.7
    detail = plan.must_save(collection, plan.gather(collection, [given]), share * collection.bytes_left)
    kept = []

    def add_runs(links: list[QueryDict], until: float) -> bool:
        """Save these runs, and return whether another is likely to fit. One computed in vain may take a minute."""
        for link in collection.with_progress(links, until):
            left = collection.bytes_left
            if not plan.try_save(collection, plan.gather(collection, [link]), detail):
                return False
            kept.append(link)
            if collection.bytes_left < left / 2:
                return False
        return True

    collection.done = 0.3
    answer = collection.answer(given)
    others = [*try_links(collection.scheduler, given), *plan.lambda_links(given, answer)]
    has_room = add_runs([*others, *plan.method_links(given, answer), *levels[:2]], until=0.55)
    plan.try_save_each(collection, plan.tab_links(given), detail)
    if has_room:
        add_runs(levels[2:], until=0.85)
    for link in collection.with_progress(kept, until=1):
        if len(collection.links) < MOST_LINKS:
            plan.try_save_each(collection, plan.tab_links(link), detail, allowance=collection.bytes_left / len(kept))


def saved_page(
    scheduler: Scheduler,
    link: str,
    *,
    most_bytes: int | None = None,
    one_run: bool = False,
    from_arrays: bool = False,
    progress: Progress = no_progress,
) -> str:
    """Return the dashboard at a link, as HTML that needs no server.

    Args:
        scheduler: What computes the results.
        link: A whole address, or only its query.
        most_bytes: The limit, in place of 8 MB for a 1-D problem and 15 MB for an image. The scripts take 2.1 MB. With
            it, noise levels are left out before a run is cut to fewer than 30 steps.
        one_run: Whether to leave out other noise levels and seeds.
        from_arrays: Whether the data came from a script, so that no link can open them again.
        progress: A function that is called often. It may raise, to stop the work.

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
    levels = [] if one_run else plan.noise_links(given)
    if is_image:
        collect_pictures(collection, given, levels)
    else:
        collect_curves(collection, given, levels, ENOUGH_STEPS if most_bytes else 0)
    files = "".join(
        f'<script type="text/plain" id="saved-{name}">{base64.b64encode(data).decode()}</script>\n'
        for name, data in all_files(collection).items()
    )
    progress("Saved.", 1)
    return shell.replace("</body>", f"{files}</body>")
