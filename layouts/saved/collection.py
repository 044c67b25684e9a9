"""The answers that a saved page holds. They are asked for as the live page asks, and stored within a size limit."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

from layouts import cards
from layouts.answer import PATIENCE, respond
from layouts.grid import Rows
from layouts.pictures import parse_address, pixels
from layouts.plotting.axes import Spec
from layouts.saved.picture_store import PICTURE, Detail, PictureStore
from layouts.saved.store import Full, Store
from layouts.saved.thinning import thinned_figure, thinned_steps
from semiconv.cache.workers import Busy, Pending
from semiconv.link import query
from semiconv.link.kinds import write
from semiconv.link.query import BadSetting, QueryDict
from semiconv.link.settings import TABLE, setting_for
from semiconv.runs.brightness import Pixels
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.paper import with_open_figure
from semiconv.uploads.store import MissingUpload
from solvers.methods.registry import METHODS

T = TypeVar("T")
Progress = Callable[[str, float], None]
"""A function that is told what is being done, and the share of the whole that is finished."""
Screens = list[tuple[QueryDict, Spec]]
"""Links with their answers."""

DETAILS = [
    Detail(lossless=True),
    Detail(),
    *(Detail(steps, side) for steps, side in [(200, 1024), (100, 768), (60, 640), (40, 512), (30, 512), (20, 448)]),
    *(Detail(steps, side) for steps, side in [(14, 384), (10, 256), (6, 192), (3, 128), (2, 64)]),
]
"""The levels of detail to try, from the finest to the coarsest."""
CARDS = ("problem", "results", *METHODS)
SCREEN_KEYS = ("view", "present", "panels", "pin", "k", "figure", "lesson", "part")
"""The keys that do not change the run."""


def no_progress(text: str, fraction: float) -> None:
    """Ignore a report of progress."""


def defaults_of(given: QueryDict) -> dict[str, str]:
    """Return what each key would be if this link left it out, but for those that a figure of the paper sets."""
    settings = query.read(with_open_figure(given))[0]
    defaults = {key: setting_for(key, settings.problem, settings.blurred).default for key in TABLE}
    screen = {key: given[key] for key in ("view", "figure") if key in given}
    fixed = with_open_figure(screen).keys() - screen.keys()
    return {key: write(value) for key, value in defaults.items() if value is not None and key not in fixed}


def distinct_details(details: Sequence[Detail], screens: Screens) -> list[Detail]:
    """Return the details, less those that would save these screens just as the one before does."""
    answers = [answer for _, answer in screens]
    if any(has_pictures(answer["rows"]) for answer in answers):
        return list(details)
    longest = max((len(answer["steps"]["slider_steps"]) for answer in answers if answer["steps"]), default=0)
    whole = [detail for detail in details if detail.steps >= longest]
    return whole[:1] + [detail for detail in details if detail.steps < longest]


def has_pictures(rows: Rows) -> bool:
    return any(PICTURE.search(tile["body"] or "") for row in rows for tile in row)


class Collection:
    """The saved links with their answers. `budget` is the most bytes that they may take in the finished page."""

    def __init__(self, scheduler: Scheduler, budget: float, progress: Progress) -> None:
        self.scheduler, self.budget, self.progress = scheduler, budget, progress
        self.store = Store()
        self.links: dict[str, Spec] = {}
        self.done = self.deadline = 0.0
        # An answer is asked for again to find its links, and a run for each of its pictures.
        self.answer_to = lru_cache(maxsize=32)(self.ask)
        self.pictured_run = lru_cache(maxsize=1)(lambda link: self.experiment(query.split(link)))

    @property
    def bytes_left(self) -> float:
        return self.budget - self.store.size

    def with_progress(self, items: Sequence[T], until: float) -> Iterator[T]:
        """Yield the items, while the progress moves on to `until`."""
        start = self.done
        for index, item in enumerate(items):
            self.done = start + (until - start) * index / len(items)
            yield item
        self.done = until

    def wait_for(self, work: Callable[[], T]) -> T:
        """Return the work's result. It takes turns with the server's requests, and is retried while it must wait."""
        text = "Saving the results…"
        while True:
            self.progress(text, self.done)
            self.deadline = time.monotonic() + PATIENCE
            try:
                with self.scheduler.request_turns.take_turn():
                    return work()
            except Pending as pending:
                text = f"{pending.label.rstrip('…')}…"
            except Busy as busy:
                text = str(busy)
                time.sleep(busy.retry_after)

    def experiment(self, given: QueryDict) -> Experiment:
        """Return a link's experiment, to be used inside `wait_for`."""
        return Experiment(self.scheduler, with_open_figure(given), give_up=lambda: time.monotonic() > self.deadline)

    def ask(self, link: str) -> Spec:
        answer = respond(self.scheduler, query.split(link))
        if wait := answer.get("wait"):
            raise Busy if wait["seconds"] else Pending(wait["text"], None)
        return answer

    def answer(self, given: QueryDict) -> Spec:
        return self.wait_for(lambda: self.answer_to(query.join(given)))

    def picture(self, address: str) -> Pixels:
        name, given = parse_address(address)
        link, k = query.join(query.with_changes(given, k=None)), int(given.get("k", 0))
        return self.wait_for(lambda: pixels(self.pictured_run(link), name, k))

    def holds(self, given: QueryDict) -> bool:
        return query.join(given) in self.links

    def saved_rows(self, rows: Rows, pictures: PictureStore, kept: list[int], is_thinned: bool) -> Rows:
        """Return rows of tiles as they are saved: with the `kept` steps, files for pictures, and no drawing."""

        def saved(tile: Spec) -> Spec:
            if not tile["figure"]:
                return tile | {"body": pictures.with_files(tile["body"], kept)}
            figure = thinned_figure(tile["figure"], kept) if is_thinned else tile["figure"]
            return tile | {"figure": figure | {"drawing": None}, "kind": tile["kind"].replace("drawable", "drawn")}

        return [[saved(tile) for tile in row] for row in rows]

    def store_cards(self, given: QueryDict, detail: Detail) -> Any:
        run = query.with_changes(with_open_figure(given), **dict.fromkeys(SCREEN_KEYS))

        def draw() -> Spec:
            with suppress(BadSetting, MissingUpload):  # as the answer itself says
                experiment = self.experiment(run)
                return {name: cards.card(experiment, name) for name in CARDS}
            return {}

        if (key := ("cards", query.join(run))) not in self.store.known:
            found, pictures = self.wait_for(draw), PictureStore(self.store, self.picture, detail)
            for card in filter(None, found.values()):
                card["rows"] = self.saved_rows(card.get("rows", []), pictures, [1], is_thinned=False)
            self.store.known[key] = self.store.put(found)
        return self.store.known[key]

    def store_answer(self, given: QueryDict, answer: Spec, detail: Detail) -> Spec:
        """Store a link's answer and cards, and return its entry in the index, for assets/scripts/saved/source.js."""
        whole, pictures = answer["steps"], PictureStore(self.store, self.picture, detail)
        steps = whole and thinned_steps(whole, detail.steps)
        kept = steps["slider_steps"] if steps else [1]
        is_thinned = bool(whole) and len(kept) < len(whole["slider_steps"])
        rows = self.saved_rows(answer["rows"], pictures, kept, is_thinned)
        losses = [f"The slider keeps {len(kept)} of {len(whole['slider_steps']):,} steps."] if is_thinned else []
        losses += sorted(pictures.losses)
        regions = answer["regions"] | {"exports": "", "saved-losses": " ".join(losses).strip()}
        self.store.add_size(40 + len(query.join(given)) // 10)  # the entry itself, once compressed
        return {
            "answer": self.store.put(answer | {"regions": regions, "rows": rows, "steps": steps}),
            "cards": self.store_cards({**answer["lesson_keys"], **given}, detail),
        }

    def add(self, screens: Screens, allowance: float, details: Sequence[Detail]) -> Detail | None:
        """Save all these screens or none, in the finest detail that fits the allowance. Return that detail, or None."""
        for detail in distinct_details(details, screens):
            with suppress(Full):
                with self.store.pack(min(allowance, self.bytes_left)):
                    entries = {query.join(given): self.store_answer(given, answer, detail) for given, answer in screens}
                self.links |= entries
                return detail
        return None

    def index(self) -> Spec:
        """Return all that the page needs to tell which saved link a query means, however it is spelled."""
        groups: dict[str, Spec] = {}
        spellings: dict[str, dict[str, str]] = {key: {} for key in TABLE}
        for link, entry in self.links.items():
            given = query.split(link)
            settings, defaults = query.read(given)[0], defaults_of(given)
            for key, text in given.items():
                spellings[key][text] = write(settings.value(key))
            groups.setdefault(str(defaults), {"defaults": defaults, "links": {}})["links"][link] = entry
        return {"groups": list(groups.values()), "spellings": spellings}
