"""Which links are worth saving around a given one."""

import html
import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from layouts.saved.album import Detail
from layouts.saved.collection import DETAILS, Collection, Screens
from layouts.saved.thinning import Spec
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.link.settings import LAST_SEED
from semiconv.uploads.store import MissingUpload

LEVELS = "1e-7 3e-7 1e-6 3e-6 1e-5 3e-5 1e-4 3e-4 0.001 0.003 0.01 0.03 0.1".split()  # noqa: SIM905
TABS = (None, "theory", "stopping")


def levels(given: QueryDict) -> list[QueryDict]:
    """The link at the other noise levels, the nearest first."""
    noise = query.read(given)[0].noise
    others = sorted(LEVELS, key=lambda level: abs(math.log(float(level) / (noise or 1e-3))))
    return [query.with_changes(given, noise=level) for level in others if float(level) != noise]


def seeds(given: QueryDict) -> list[QueryDict]:
    """Three presses of New noise."""
    settings = query.read(given)[0]
    draws = [(settings.seed + presses) % (LAST_SEED + 1) for presses in (1, 2, 3)]
    return [query.with_changes(given, seed=seed) for seed in draws] if settings.noise else []


def tabs(given: QueryDict) -> list[QueryDict]:
    """The link, and what the first three tabs make of it."""
    return [given, *(query.with_changes(given, view=view, panels=None, lesson=None, part=None) for view in TABS)]


def offered(answer: Spec, pattern: str) -> list[str]:
    """The values of an attribute in the panels' headings."""
    headings = "".join(tile["head"] for row in answer["rows"] for tile in row)
    return [html.unescape(text) for text in re.findall(pattern + '="([^"]*)"', headings)]


def twins(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Where buttons such as Why it turns lead."""
    return [query.with_changes(given, **json.loads(text)) for text in offered(answer, "data-set")]


def other_methods(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Where the menus in the headings lead."""
    options = dict.fromkeys(offered(answer, "<option[^>]* value"))
    return [query.with_changes(given, **json.loads(text)) for text in options]


def sizes(given: QueryDict, answer: Spec) -> list[QueryDict]:
    """Each panel alone, and Present, which changes nothing where the link names the panels."""
    names = [tile["name"] for row in answer["rows"] for tile in row if 'data-action="enlarge"' in tile["head"]]
    links: list[QueryDict] = [query.with_changes(given, panels=name) for name in names]
    links += [query.with_changes(query.split(link)) for link in offered(answer, "href")]  # a panel of another run
    if "panels" not in given:
        links.append(query.with_changes(given, present=None if query.read(given)[0].present else 1))
    return links


def gather(collection: Collection, links: Iterable[QueryDict], *, twinned: bool = False, sized: bool = True) -> Screens:
    """Those that are not saved yet of these links, of all that their twins lead to, and of their other sizes."""
    found: dict[str, tuple[QueryDict, Spec]] = {}
    queue = [(given, True) for given in links]
    for given, leads_on in queue:
        if query.join(given) in found or (collection.holds(given) and not leads_on):
            continue
        screen = found[query.join(given)] = given, collection.answer(given)
        if leads_on and twinned:
            queue += [(link, True) for link in twins(*screen)]
        if leads_on and sized:
            queue += [(link, False) for link in sizes(*screen)]
    return [(given, answer) for given, answer in found.values() if not collection.holds(given)]


def offer(collection: Collection, screens: Screens, detail: Detail, allowance: float = math.inf) -> bool:
    """Save these screens if there is room. Says whether there was."""
    return collection.add(screens, allowance, [replace(detail, lossless=False)]) is not None


def offer_each(collection: Collection, links: list[QueryDict], detail: Detail, allowance: float = math.inf) -> None:
    """These links and their twins, each on its own, since one with pictures may need all the frames of a run."""
    queue = list(links)
    for given in queue:
        if collection.holds(given) or offer(collection, gather(collection, [given]), detail, allowance):
            queue += [link for link in twins(given, collection.answer(given)) if link not in queue]


def require(collection: Collection, screens: Screens, allowance: float) -> Detail:
    """Save these screens, past their allowance if it must be."""
    detail = collection.add(screens, allowance, DETAILS) or collection.add(screens, math.inf, DETAILS[-1:])
    if detail is None:
        raise ValueError("There is no room for these results, even with few steps and small pictures.")
    return detail


def shows_pictures(collection: Collection, given: QueryDict) -> bool:
    with suppress(BadSetting, MissingUpload):
        return collection.experiment(given).info.image_shape is not None
    return False
