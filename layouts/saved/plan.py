"""The choice of the links that are worth saving around a given one."""

import html
import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from layouts.panels.lambdas import LAMBDA
from layouts.plotting.axes import Spec
from layouts.saved.collection import DETAILS, Collection, Screens
from layouts.saved.picture_store import Detail
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.link.settings import LAST_SEED
from semiconv.uploads.store import MissingUpload

LEVELS = "1e-7 3e-7 1e-6 3e-6 1e-5 3e-5 1e-4 3e-4 0.001 0.003 0.01 0.03 0.1".split()  # noqa: SIM905
TABS = (None, "theory", "stopping")
SAVED_LAMBDAS = 7


def noise_links(given: QueryDict) -> list[QueryDict]:
    """Return the link at the other noise levels, the nearest first."""
    noise = query.read(given)[0].noise
    others = sorted(LEVELS, key=lambda level: abs(math.log(float(level) / (noise or 1e-3))))
    return [query.with_changes(given, noise=level) for level in others if float(level) != noise]


def seed_links(given: QueryDict) -> list[QueryDict]:
    """Return the links that three presses of New noise give."""
    settings = query.read(given)[0]
    draws = [(settings.seed + presses) % (LAST_SEED + 1) for presses in (1, 2, 3)]
    return [query.with_changes(given, seed=seed) for seed in draws] if settings.noise else []


def tab_links(given: QueryDict) -> list[QueryDict]:
    """Return the link, and what a click on each of the first three tabs makes of it."""
    return [given, *(query.with_changes(given, view=view, panels=None, lesson=None, part=None) for view in TABS)]


def heading_values(answer: Spec, pattern: str) -> list[str]:
    """Return the values of an attribute in the panels' headings."""
    headings = "".join(tile["head"] for row in answer["rows"] for tile in row)
    return [html.unescape(text) for text in re.findall(pattern + '="([^"]*)"', headings)]


def alternate_links(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Return the links to the panels' alternates, which buttons such as Why it turns lead to."""
    return [query.with_changes(given, **json.loads(text)) for text in heading_values(answer, "data-set")]


def method_links(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Return the links that the menus of methods in the headings lead to."""
    options = dict.fromkeys(heading_values(answer, "<option[^>]* value"))
    return [query.with_changes(given, **json.loads(text)) for text in options]


def lambda_links(given: QueryDict, *answers: Spec) -> list[QueryDict]:
    """Return the links that a click on a plot against λ leads to: each λ that is marked, then a few along its axis."""
    figures = [tile["figure"] for answer in answers for row in answer["rows"] for tile in row if tile["figure"]]
    figures = [figure for figure in figures if figure["titles"]["x"] == LAMBDA]
    if not figures:
        return []
    lists = [trace["meta"].get("lambdas", ()) for figure in figures for trace in figure["data"]]
    marked = [f"{lambdas[0]:.3g}" for lambdas in lists if len(lambdas) == 1]
    start, end = figures[0]["layout"]["xaxis"]["range"]
    along = [f"{lam:.1g}" for lam in np.logspace(start, end, SAVED_LAMBDAS + 2)[1:-1]]
    return [query.with_changes(given, **figures[0]["setsLambda"], lambda_=lam) for lam in dict.fromkeys(marked + along)]


def size_links(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Return the links to each panel alone, and to Present, which changes nothing if the link names the panels."""
    names = [tile["name"] for row in answer["rows"] for tile in row if 'data-action="enlarge"' in tile["head"]]
    links: list[QueryDict] = [query.with_changes(given, panels=name) for name in names]
    other_runs = heading_values(answer, "href")
    links += [query.with_changes(query.split(link)) for link in other_runs]
    if "panels" not in given:
        links.append(query.with_changes(given, present=None if query.read(given)[0].present else 1))
    return links


def gather(
    collection: Collection, links: Iterable[QueryDict], *, alternates: bool = False, sizes: bool = True
) -> Screens:
    """Return the unsaved screens of these links and, on request, of their alternates and their other sizes.

    A link with a lesson brings the one that Close leads to.
    """
    found: dict[str, tuple[QueryDict, Spec]] = {}
    queue = [(given, True) for given in links]
    for given, is_followed in queue:
        if query.join(given) in found or (collection.holds(given) and not is_followed):
            continue
        screen = found[query.join(given)] = given, collection.answer(given)
        if is_followed and alternates:
            queue += [(link, True) for link in alternate_links(*screen)]
        if is_followed and "lesson" in given and given.keys() - {"lesson", "part"}:
            queue.append((query.with_changes(given, lesson=None, part=None), False))
        if is_followed and sizes:
            queue += [(link, False) for link in size_links(*screen)]
    return [(given, answer) for given, answer in found.values() if not collection.holds(given)]


def try_save(collection: Collection, screens: Screens, detail: Detail, allowance: float = math.inf) -> bool:
    """Save these screens if they fit, and return whether they did."""
    return collection.add(screens, allowance, [replace(detail, lossless=False)]) is not None


def try_save_each(
    collection: Collection, links: list[QueryDict], detail: Detail, allowance: float = math.inf, *, sizes: bool = True
) -> None:
    """Save these links and their alternates one by one, since one with pictures may need all the frames of a run."""
    queue = list(links)
    for given in queue:
        if collection.holds(given) or try_save(collection, gather(collection, [given], sizes=sizes), detail, allowance):
            queue += [link for link in alternate_links(given, collection.answer(given)) if link not in queue]


def save_in_some_detail(collection: Collection, screens: Screens, allowance: float, most: float) -> Detail | None:
    """Save these screens within their allowance, or else in the least detail within `most`. Return their detail."""
    return collection.add(screens, allowance, DETAILS) or collection.add(screens, most, DETAILS[-1:])


def must_save(collection: Collection, screens: Screens, allowance: float) -> Detail:
    """Save these screens, past their allowance if it must be, and return the detail that they got."""
    detail = save_in_some_detail(collection, screens, allowance, math.inf)
    if detail is None:
        raise ValueError("There is no room for these results, even with few steps and small pictures.")
    return detail


def shows_pictures(collection: Collection, given: QueryDict) -> bool:
    with suppress(BadSetting, MissingUpload):
        return collection.wait_for(lambda: collection.experiment(given)).info.image_shape is not None
    return False
