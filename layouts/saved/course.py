"""The lessons in a saved page or a site: which of their links to save, and how they share the room."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, islice, product

from layouts.saved import plan
from layouts.saved.collection import Collection
from layouts.saved.picture_store import Detail
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import QueryDict
from semiconv.teaching.lessons import Changes, Lesson, Part

Group = list[QueryDict]
"""Links that are saved together and in one detail, such as a part and what its Try leads to."""

COST_OF_PICTURES = 10
"""The size of a link to an image problem, in units of one to a 1-D problem."""
LARGEST_GROUP = 20_000_000
"""The most bytes for a group. Hosts refuse a file of over 25 MB."""
MOST_COMBINATIONS = 24
MOST_EXTRA_WORK = 10
"""How many times as costly as the costliest of its author's links a combination may be."""


def rough_work(part: Part, changes: Changes) -> float:
    """Return unknowns × steps for a part's link with some changes, or infinity if it then has a bad value."""
    settings, faults = query.read(query.with_changes(part.given, **changes))
    dimensions = 2 if PROBLEMS[settings.problem].family in ("blur", "tomo") else 1
    return math.inf if faults else settings.n**dimensions * settings.steps


def all_combinations(tries: list[Changes]) -> Iterator[Changes]:
    """Yield every choice of values from these tries, with at most one for each key. Those of fewest keys come first."""
    pairs = dict.fromkeys(pair for changes in tries for pair in changes.items())
    values = {key: [value for other, value in pairs if other == key] for key, _ in pairs}
    for count in range(1, len(values) + 1):
        for keys in combinations(values, count):
            for chosen in product(*(values[key] for key in keys)):
                yield dict(zip(keys, chosen, strict=True))


def combined_tries(part: Part) -> list[Changes]:
    """Return combinations of a part's tries. A reader who changes one setting after another passes through them."""
    tries = [{key: value for key, value in changes.items() if key != "k"} for changes in part.tries]
    new = islice((changes for changes in all_combinations(tries) if changes not in tries), MOST_COMBINATIONS)
    most_work = MOST_EXTRA_WORK * max(rough_work(part, changes) for changes in ({}, *tries))
    return [changes for changes in new if rough_work(part, changes) <= most_work]


def lesson_groups(lessons: Iterable[Lesson]) -> list[Group]:
    """Return a group for each part: its own link, its Try links, and their combinations."""
    groups: list[Group] = []
    for lesson in lessons:
        for number, part in enumerate(lesson.parts, 1):
            links = [lesson.link(number, changes) for changes in (None, *part.tries, *combined_tries(part))]
            groups.append([query.split(link) for link in links])
    return groups


def nearby_links(collection: Collection, given: QueryDict) -> list[QueryDict]:
    """Return a part's link, and the same with the tab's own panels, other methods or other λ."""
    answer = collection.answer(given)
    own_panels = query.with_changes(given, panels=None)
    return [given, own_panels, *plan.method_links(given, answer), *plan.lambda_links(given, answer)]


def costs_of(collection: Collection, group: Group) -> list[int]:
    """Return the rough size of each run among these links. Another step of the same run costs nothing."""
    runs = {query.join(query.with_changes(given, k=None)): given for given in group}
    return [COST_OF_PICTURES if plan.shows_pictures(collection, given) else 1 for given in runs.values()]


def collect_groups(
    collection: Collection, groups: list[Group], budget: float, until: float, *, in_full: bool
) -> list[tuple[QueryDict, Detail]]:
    """Save each group in its share of the budget. Return the 1-D parts that had room to spare, with their details.

    Args:
        collection: Where they are saved.
        groups: What is saved.
        budget: The bytes for all of them.
        until: How far the progress moves on.
        in_full: Whether every group must be saved, with its alternate panels and with its nearby links if they fit.
    """
    costs = [costs_of(collection, group) for group in groups]
    weights = list(map(sum, costs))
    end = collection.bytes_left - budget
    curves = []
    for index, group in enumerate(collection.with_progress(groups, until)):
        left = collection.bytes_left - end
        share = left * weights[index] / sum(weights[index:])
        is_curve, is_part = max(costs[index]) == 1, "lesson" in group[0]
        screens = plan.gather(collection, group, alternates=is_curve and in_full)
        if is_part:
            screens += plan.gather(collection, [{key: group[0][key] for key in ("lesson", "part")}], sizes=False)
        # Most groups need far less than their share, so one may take more. Those to come keep half of theirs.
        reserve = 0.5 * budget * sum(weights[index + 1 :]) / sum(weights)
        allowance = min(4 * share, left - reserve, LARGEST_GROUP)
        if not in_full:
            plan.save_in_some_detail(collection, screens, allowance, left)
            continue
        detail = plan.must_save(collection, screens, allowance)
        if is_part and collection.bytes_left - end > reserve:
            plan.try_save_each(collection, [*nearby_links(collection, group[0]), *group[1:]], detail, 0.1 * share)
            if is_curve:
                curves.append((group[0], detail))
    return curves
