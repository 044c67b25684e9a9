"""The menu that chooses the panels."""

from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, hint, set_button
from layouts.markup import markup
from layouts.panels import panels_for
from layouts.text import rich_text
from semiconv.runs.problem_info import ProblemInfo

MOST_PANELS = 4


def toggle(name: str, label: str, chosen: tuple[str, ...]) -> Component:
    names = [each for each in chosen if each != name] if name in chosen else [*chosen[: MOST_PANELS - 1], name]
    state = attributes(aria_pressed=str(name in chosen).lower(), data_name=name)
    return set_button(html.Span(rich_text(label)), {"panels": ",".join(names) or None}, **state)


@lru_cache(maxsize=256)
def picker(info: ProblemInfo, shown: tuple[str, ...]) -> str:
    """Return the menu as HTML. On a tab with more panels than a link can name, the first choice starts a new list."""
    chosen = shown if len(shown) <= MOST_PANELS else ()
    toggles = [toggle(name, panel.label, chosen) for name, panel in panels_for(info).items()]
    reset = set_button("The tab’s own", {"panels": None})
    return markup([*toggles, html.Footer([hint("Up to four. A fifth takes the last place."), reset])])
