"""The page's callbacks. The browser owns the link: controls change it, and the server draws what it says."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, ctx
from dash.types import RendererHooks

from layouts.answer import respond
from layouts.grid import has_failure
from semiconv.hosting.answers import NO_STORE, edition
from semiconv.link import query
from semiconv.scheduler import Scheduler

HOOKS: RendererHooks = {
    "request_post": "(request, response) => semiconv.source.answered(request.inputs[0].value, response.answer.data)",
    "callback_resolved": "(callback, result) => result.error && semiconv.source.failed()",
}
"""The scripts that hear of each answer and each failure. A callback would miss failures, and answers that come late."""


def is_final(answer: dict[str, Any]) -> bool:
    """Whether asking again would give the same answer. A wait passes, and so may a failure."""
    return not ("wait" in answer or 'role="alert"' in answer["regions"]["notices"] or has_failure(answer))


def register(app: Dash, scheduler: Scheduler) -> None:
    @app.callback([Output("answer", "data")], Input("request", "data"), prevent_initial_call=True)
    def draw(request: dict[str, Any]) -> list[dict[str, Any]]:
        version = edition(scheduler)
        answer = respond(scheduler, query.split(request["query"]), request.get("card"))
        if is_final(answer):
            return [answer | {"edition": version}]
        ctx.response.set_header(*NO_STORE)
        return [answer]

    app.clientside_callback(ClientsideFunction("semiconv", "start"), Input("wiring", "id"))
