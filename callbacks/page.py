"""The page's callbacks. The browser owns the link: controls change it, and the server draws what it says."""

import logging
import time
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, html, no_update

from layouts import controls, notices
from layouts.results import results
from layouts.text import for_page
from layouts.views import build_view
from semiconv.cache.workers import Busy, Pending
from semiconv.lab import Lab
from semiconv.link import query
from semiconv.link.query import BadSetting, Given
from semiconv.runs.experiment import Experiment
from semiconv.teaching.paper import as_shown
from semiconv.uploads.store import MissingUpload

log = logging.getLogger("semiconv")

PATIENCE = 0.5
"""Seconds to wait for a result before answering with its progress. The page then asks again."""
REGIONS = ("notices", "headline", "toolbar", "view", "results", "exports")

Regions = dict[str, Any]


def drawn(experiment: Experiment) -> tuple[Regions, dict[str, int] | None]:
    """The page's regions, and the state of the step slider."""
    view = build_view(experiment)
    regions = {
        "notices": notices.notices(experiment),
        "headline": for_page(view.headline),
        "toolbar": view.toolbar,
        "view": view.body,
        "results": view.aside or results(experiment),
        "exports": notices.exports(experiment),
    }
    steps = {"k": experiment.step(), "best": experiment.but(k=None).step(), "last": experiment.last_step()}
    return regions, steps if view.has_steps else None


def undrawable(message: str) -> Regions:
    way_out = html.A("Start again with a built-in problem", href="?", className="button primary")
    return dict.fromkeys(REGIONS) | {"notices": notices.problem_notice(message), "view": html.P(way_out)}


def respond(lab: Lab, given: Given) -> tuple[Regions, dict[str, Any]]:
    """The regions to replace, and the answer for assets/loader.js. With no regions, the old plots stay."""
    deadline = time.monotonic() + PATIENCE
    settings, faults = query.read(given)
    traits, regions, answer = None, Regions(), dict[str, Any]()
    try:
        experiment = Experiment(lab, given, give_up=lambda: time.monotonic() > deadline)
        settings, faults, traits = experiment.settings, experiment.faults, experiment.traits
        regions, answer["steps"] = drawn(experiment)
    except Pending as pending:
        answer["wait"] = {"text": f"{pending.label}…", "fraction": pending.fraction, "seconds": 0}
    except Busy as busy:
        answer["wait"] = {"text": f"{busy} Trying again…", "seconds": busy.retry_after}
    except (BadSetting, MissingUpload) as fault:
        regions = undrawable(str(fault))
    except Exception:
        log.exception("Could not draw ?%s", query.join(given))
        regions = undrawable("Something went wrong while computing this. The server’s log has the details.")
    states = controls.control_states(settings, given, traits, {fault.key for fault in faults})
    return regions, answer | {"view": settings.view, "controls": states}


def register(app: Dash, lab: Lab) -> None:
    @app.callback(
        [Output(name, "children") for name in REGIONS],
        Output("answer", "data"),
        Input("request", "data"),
        prevent_initial_call=True,
    )
    def draw(request: dict[str, Any]) -> list[Any]:
        regions, answer = respond(lab, as_shown(query.split(request["query"])))
        return [*(regions.get(name, no_update) for name in REGIONS), answer | {"serial": request["serial"]}]

    app.clientside_callback(ClientsideFunction("semiconv", "start"), Input("page", "id"))
    app.clientside_callback(
        ClientsideFunction("semiconv", "answered"), Input("answer", "data"), prevent_initial_call=True
    )
