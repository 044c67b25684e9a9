"""A link as one HTML file."""

from dataclasses import replace

from dash import html

from layouts.lesson_card import lessons_in_view
from layouts.markup import markup
from layouts.saved import course, plan
from layouts.saved.collection import DETAILS, Collection, Progress, Screens, no_progress
from layouts.saved.document import page_document
from layouts.saved.preview import Preview, preview
from layouts.text import rich_text
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import query_in, settings_of_part
from semiconv.teaching.paper import with_open_figure

MOST_FOR_A_CURVE, MOST_FOR_AN_IMAGE = 8_000_000, 15_000_000
MARGIN = 30_000
MOST_LINKS, MOST_PICTURES = 800, 1200
"""The numbers past which optional ones are left out, to keep the wait short."""
ENOUGH_STEPS = 30
HOW_TO_OPEN = (
    "This is only a picture, as scripts do not run here. For the whole page with its sliders, save this file and open "
    "it in a web browser."
)


def without_scripts(found: Preview) -> str:
    return markup([html.H2("semiconv"), html.P(rich_text(found.sentence)), found.svg, html.P(HOW_TO_OPEN)])


def collect_curves(collection: Collection, given: QueryDict, levels: list[QueryDict], *, is_cell: bool) -> None:
    """Save a 1-D problem's noise levels on every tab, with fewer steps if need be. Then seeds and methods that fit.

    A notebook's cell must be quick and small. So it drops noise levels before steps, and its other runs have no
    enlarged panels, which are most of the links.
    """

    def on_all_tabs(link: QueryDict, *, sizes: bool = True) -> Screens:
        sizes = sizes and (link == given or not is_cell)
        return plan.gather(collection, plan.tab_links(link), alternates=True, sizes=sizes)

    fewest_steps = ENOUGH_STEPS if is_cell else 0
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
    extras = [(link, own, False) for link in lambdas]
    extras += [(link, own, True) for link in [*seeds, *methods]]
    for level, detail in [] if is_cell else kept[1:]:
        extras += [({**link, "noise": level["noise"]}, detail, False) for link in methods]
    for link, detail, sizes in collection.with_progress(extras, until=1):
        screens = on_all_tabs(query.with_changes(link), sizes=sizes)
        if not plan.try_save(collection, screens, detail) or len(collection.links) > MOST_LINKS:
            return


def collect_pictures(collection: Collection, given: QueryDict, levels: list[QueryDict], *, is_cell: bool) -> None:
    """Save an image problem's own frames, then as many methods and noise levels as fit."""
    share = 0.45 if levels else 0.7
    detail = plan.must_save(collection, plan.gather(collection, [given]), share * collection.bytes_left)
    # Small pictures cost little room, but each takes its time. So the other runs keep fewer of many steps.
    lesser = replace(detail, steps=min(detail.steps, ENOUGH_STEPS))
    kept = []

    def add_runs(links: list[QueryDict], until: float) -> bool:
        """Save these runs, and return whether another is likely to fit. One computed in vain may take a minute."""
        for link in collection.with_progress(links, until):
            left = collection.bytes_left
            if not plan.try_save(collection, plan.gather(collection, [link], sizes=not is_cell), lesser):
                return False
            kept.append(link)
            if collection.bytes_left < left / 2:
                return False
        return True

    collection.done = max(collection.done, 0.3)
    answer = collection.answer(given)
    others = plan.lambda_links(given, answer)
    has_room = add_runs([*others, *plan.method_links(given, answer), *levels[:2]], until=0.55)
    plan.try_save_each(collection, plan.tab_links(given), detail)
    if has_room:
        add_runs(levels[2:], until=0.85)
    for link in collection.with_progress(kept, until=1):
        if len(collection.store.files) < MOST_PICTURES:
            allowance = collection.bytes_left / len(kept)
            plan.try_save_each(collection, plan.tab_links(link), lesser, allowance, sizes=not is_cell)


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
        most_bytes: The limit for a notebook's cell, in place of 8 MB, or 15 MB with an image. The scripts take 2.1 MB.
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
    home, fallback = query.join(given), without_scripts(preview(experiment))
    collection, groups = Collection(scheduler, 0, progress), course.lesson_groups(lessons_in_view(experiment))
    is_image = experiment.info.image_shape is not None
    has_images = is_image or any(plan.shows_pictures(collection, group[0]) for group in groups)
    limit = most_bytes or (MOST_FOR_AN_IMAGE if has_images else MOST_FOR_A_CURVE)
    empty_page = page_document(collection, home, fallback, from_arrays=from_arrays)
    collection.budget = limit - len(empty_page.encode()) - MARGIN
    if experiment.settings.view == "lessons":
        plan.must_save(collection, plan.gather(collection, [given, {"view": "lessons"}]), collection.bytes_left)
        tabs = [link for link in plan.tab_links(given) if link != given]
        course.collect_groups(collection, [*groups, tabs], collection.bytes_left, until=1, in_full=False)
    else:
        # The link itself is left for last, to get the most detail.
        others = [rest for group in groups if (rest := [link for link in group if link != given])]
        course.collect_groups(collection, others, collection.bytes_left / 2, until=0.3 * bool(others), in_full=False)
        levels = [] if one_run else plan.noise_links(given)
        collect = collect_pictures if is_image else collect_curves
        collect(collection, given, levels, is_cell=bool(most_bytes))
    progress("Saved.", 1)
    return page_document(collection, home, fallback, from_arrays=from_arrays)
