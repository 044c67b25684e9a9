"""The page's callbacks. The browser owns the link: controls change it, and the server draws what it says."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, ctx
from dash.types import RendererHooks

from layouts.answer import respond
from layouts.board import has_failure
from semiconv.hosting.answers import NOT_TO_KEEP, edition
from semiconv.link import query
from semiconv.scheduler import Scheduler

HOOKS: RendererHooks = {
    "request_post": "(request, response) => semiconv.source.answered(request.inputs[0].value, response.answer.data)",
    "callback_resolved": "(callback, result) => result.error && semiconv.source.failed()",
}
"""A callback on the answer would hear neither of a failure, nor of an answer that came after the next request."""


def is_final(answer: dict[str, Any]) -> bool:
    """Whether asking again would give the same. A wait passes, and so may a fault."""
    return not ("wait" in answer or 'role="alert"' in answer["regions"]["notices"] or has_failure(answer))


def register(app: Dash, scheduler: Scheduler) -> None:
    @app.callback([Output("answer", "data")], Input("request", "data"), prevent_initial_call=True)
    def draw(request: dict[str, Any]) -> list[dict[str, Any]]:
        drawn_from = edition(scheduler)
        answer = respond(scheduler, query.split(request["query"]), request.get("card"))
        if is_final(answer):
            return [answer | {"edition": drawn_from}]
        ctx.response.set_header(*NOT_TO_KEEP)
        return [answer]

    app.clientside_callback(ClientsideFunction("semiconv", "start"), Input("wiring", "id"))
