"""The answers that a saved page holds, gathered as a patient visitor would gather them."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from layouts import cards
from layouts.answer import PATIENCE, respond
from layouts.pictures import pixels
from layouts.saved.album import Album, Detail
from layouts.saved.store import Full, Store
from layouts.saved.thinning import Spec, thinned_figure, thinned_steps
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
"""Is told what is being done, and the share of the whole that is finished."""
Screens = list[tuple[QueryDict, Spec]]
"""Links with their answers."""

DETAILS = [
    Detail(lossless=True),
    Detail(),
    *(Detail(steps, side) for steps, side in [(200, 1024), (100, 768), (60, 640), (40, 512), (30, 512), (20, 448)]),
    *(Detail(steps, side) for steps, side in [(14, 384), (10, 256), (6, 192), (3, 128), (2, 64)]),
]
CARDS = ("problem", "results", *METHODS)
OF_THE_SCREEN = ("view", "present", "panels", "pin", "k", "figure", "lesson", "part")
"""The keys that leave the run alone."""


def no_progress(text: str, fraction: float) -> None:
    pass


def defaults_of(given: QueryDict) -> dict[str, str]:
    """What each key would be if this link left it out. A figure of the paper has its own say in some."""
    settings = query.read(with_open_figure(given))[0]
    defaults = {key: setting_for(key, settings).default for key in TABLE}
    screen = {key: given[key] for key in ("view", "figure") if key in given}
    fixed = with_open_figure(screen).keys() - screen.keys()
    return {key: write(value) for key, value in defaults.items() if value is not None and key not in fixed}


class Collection:
    """`room` is in bytes of the finished page."""

    def __init__(self, scheduler: Scheduler, room: float, progress: Progress) -> None:
        self.scheduler, self.room, self.progress = scheduler, room, progress
        self.store = Store()
        self.links: dict[str, Spec] = {}
        self.done = 0.0

    @property
    def left(self) -> float:
        return self.room - self.store.size

    def through(self, items: Sequence[T], until: float) -> Iterator[T]:
        """The items, while the progress moves on to `until`."""
        start = self.done
        for index, item in enumerate(items):
            self.done = start + (until - start) * index / len(items)
            yield item
        self.done = until

    def patiently(self, work: Callable[[], T]) -> T:
        """In turn with the server's requests, and again for as long as it must wait."""
        text = "Saving the results…"
        while True:
            self.progress(text, self.done)
            try:
                with self.scheduler.request_turns.take_turn():
                    return work()
            except Pending as pending:
                text = f"{pending.label.rstrip('…')}…"
            except Busy as busy:
                text = str(busy)
                time.sleep(busy.retry_after)

    def experiment(self, given: QueryDict) -> Experiment:
        deadline = time.monotonic() + PATIENCE
        return Experiment(self.scheduler, with_open_figure(given), give_up=lambda: time.monotonic() > deadline)

    def answer(self, given: QueryDict) -> Spec:
        def ask() -> Spec:
            answer = respond(self.scheduler, given)
            if wait := answer.get("wait"):
                raise Busy if wait["seconds"] else Pending(wait["text"], None)
            return answer

        return self.patiently(ask)

    def picture(self, address: str) -> Pixels:
        path, _, keys = address.partition("?")
        name: Any = path.removeprefix("image/").removesuffix(".png")
        return self.patiently(lambda: pixels(self.experiment(query.split(keys)), name))

    def holds(self, given: QueryDict) -> bool:
        return query.join(given) in self.links

    def saved_rows(self, rows: list[list[Spec]], album: Album, ladder: list[int], is_thinned: bool) -> list[Any]:
        def saved(tile: Spec) -> Spec:
            if not tile["figure"]:
                return tile | {"body": album.mounted(tile["body"], ladder)}
            figure = thinned_figure(tile["figure"], ladder) if is_thinned else tile["figure"]
            return tile | {"figure": figure | {"drawing": None}, "kind": tile["kind"].replace("drawable", "drawn")}

        return [[saved(tile) for tile in row] for row in rows]

    def saved_cards(self, given: QueryDict, detail: Detail) -> Any:
        run = query.with_changes(with_open_figure(given), **dict.fromkeys(OF_THE_SCREEN))

        def draw() -> Spec:
            with suppress(BadSetting, MissingUpload):  # as the answer itself says
                experiment = self.experiment(run)
                return {name: cards.card(experiment, name) for name in CARDS}
            return {}

        if (key := ("cards", query.join(run))) not in self.store.known:
            found, album = self.patiently(draw), Album(self.store, self.picture, detail)
            for card in filter(None, found.values()):
                card["rows"] = self.saved_rows(card.get("rows", []), album, [1], is_thinned=False)
            self.store.known[key] = self.store.put(found)
        return self.store.known[key]

    def saved(self, given: QueryDict, answer: Spec, detail: Detail) -> Spec:
        """A link's entry in the index, for assets/scripts/saved/source.js."""
        whole, album = answer["steps"], Album(self.store, self.picture, detail)
        steps = whole and thinned_steps(whole, detail.steps)
        ladder = steps["ladder"] if steps else [1]
        is_thinned = bool(whole) and len(ladder) < len(whole["ladder"])
        rows = self.saved_rows(answer["rows"], album, ladder, is_thinned)
        losses = [f"The slider keeps {len(ladder)} of {len(whole['ladder']):,} steps."] if is_thinned else []
        regions = answer["regions"] | {
            "exports": "",
            "saved-losses": " ".join([*losses, *sorted(album.losses)]).strip(),
        }
        self.store.count(40 + len(query.join(given)) // 10)  # the entry itself, once compressed
        return {
            "answer": self.store.put(answer | {"regions": regions, "rows": rows, "steps": steps}),
            "cards": self.saved_cards({**answer["brought"], **given}, detail),
        }

    def add(self, screens: Screens, allowance: float, details: Sequence[Detail]) -> Detail | None:
        """Keep all these screens, in the finest detail that fits the allowance, or else none."""
        for detail in details:
            with suppress(Full):
                with self.store.pack(min(allowance, self.left)):
                    entries = {query.join(given): self.saved(given, answer, detail) for given, answer in screens}
                self.links |= entries
                return detail
        return None

    def index(self) -> Spec:
        """All that the page needs to tell which saved link a query means, however it is spelled."""
        groups: dict[str, Spec] = {}
        spellings: dict[str, dict[str, str]] = {key: {} for key in TABLE}
        for link, entry in self.links.items():
            given = query.split(link)
            settings, defaults = query.read(given)[0], defaults_of(given)
            for key, text in given.items():
                spellings[key][text] = write(getattr(settings, key))
            groups.setdefault(str(defaults), {"defaults": defaults, "links": {}})["links"][link] = entry
        return {"groups": list(groups.values()), "spellings": spellings}
