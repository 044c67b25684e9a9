"""What a tab gives the page."""

from dataclasses import dataclass

from dash.development.base_component import Component


@dataclass(frozen=True)
class View:
    """`toolbar` goes beside the step slider, which is hidden unless `has_steps`."""

    headline: str
    body: list[Component]
    toolbar: Component | None = None
    aside: list[Component] | None = None
    """What takes the place of the table of results."""
    has_steps: bool = True
