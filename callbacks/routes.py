"""The JSON API, the images and the exports."""

import json
from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, abort, request

from callbacks.saved_page import PageMaker
from layouts import pictures
from semiconv.exports.bundle import bundle
from semiconv.exports.script import script
from semiconv.exports.tables import curves_csv, solution_csv
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs import animation, images, reports
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.claims_report import claims_report
from semiconv.teaching.rates import rates_csv, rates_report

REPORTS = {"run": reports.run_report, "theory": reports.theory_report, "claims": claims_report, "rates": rates_report}


def image(experiment: Experiment, name: pictures.Name) -> bytes:
    return images.png(pictures.pixels(experiment, name))


def animated(experiment: Experiment) -> bytes:
    pictures.require_picture(experiment, "restored")
    return animation.gif(experiment)


EXPORTS: dict[str, tuple[str, Callable[[Experiment], str | bytes]]] = {
    "curves.csv": ("text/csv", curves_csv),
    "solution.csv": ("text/csv", solution_csv),
    "rates.csv": ("text/csv", rates_csv),
    "semiconv.npz": ("application/octet-stream", lambda experiment: bundle(experiment, "npz")),
    "semiconv.mat": ("application/octet-stream", lambda experiment: bundle(experiment, "mat")),
    "repeat.py": ("text/x-python", script),
    "restored.png": ("image/png", lambda experiment: image(experiment, "restored")),
    "run.gif": ("image/gif", animated),
}


def as_json(body: Any, status: int = 200) -> Response:
    return Response(json.dumps(body, allow_nan=False, separators=(",", ":")), status, mimetype="application/json")


def routes(scheduler: Scheduler) -> Blueprint:
    blueprint = Blueprint("semiconv", __name__)
    page_maker = PageMaker()

    def requested_experiment() -> Experiment:
        """Return the experiment in the request's query. Its work is dropped if the client hangs up."""
        given = query.split(request.query_string.decode(errors="replace"))
        hung_up = request.environ.get("waitress.client_disconnected", lambda: False)
        experiment = Experiment(scheduler, given, hung_up)
        if experiment.faults:
            raise BadSetting(experiment.faults[0].key, " ".join(map(str, experiment.faults)))
        return experiment

    @blueprint.get("/healthz")
    def health() -> Response:
        return as_json({"status": "ok"})

    @blueprint.get("/api/<any(run, theory, claims, rates):name>")
    def report(name: str) -> Response:
        return as_json(REPORTS[name](requested_experiment()))

    @blueprint.get("/image/<any(true, data, restored, difference, basis, singular):name>.png")
    def picture(name: pictures.Name) -> Response:
        response = Response(image(requested_experiment(), name), mimetype="image/png")
        if request.args.get("v") == scheduler.shared.version:
            response.headers["Cache-Control"] = "private, max-age=86400, immutable"
        return response

    @blueprint.get("/export/page.html")
    def page() -> Response:
        return page_maker.respond(requested_experiment())

    @blueprint.get("/export/<name>")
    def download(name: str) -> Response:
        mimetype, write = EXPORTS.get(name) or abort(404)
        headers = {"Content-Disposition": f"attachment; filename={name}"}
        return Response(write(requested_experiment()), mimetype=mimetype, headers=headers)

    return blueprint
