"""Builds the dashboard, and starts it. A WSGI host takes it as `app:server`."""

import gc
import logging
import sys
import webbrowser
from argparse import Namespace
from functools import cache
from typing import Any

import plotly
from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import Flask

from callbacks import failures, page, routes, sharing, upload
from layouts.lesson_card import lessons_in_view, open_lesson
from layouts.page import ASSETS, dash_layout, index
from layouts.saved.document import OWN_DATA
from layouts.saved.lesson_faults import lesson_faults, part_faults
from layouts.saved.page import saved_page
from layouts.saved.site import write_site
from layouts.saved.writing import check_replaceable, write_page
from semiconv.config import Config, from_environment
from semiconv.hosting import command, delivery
from semiconv.hosting.answers import AnswerCache
from semiconv.hosting.helper_process import HelperProcess, usable_cores
from semiconv.hosting.server import is_running, local_address, serve
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.paper import with_open_figure
from semiconv.uploads.store import MissingUpload

__all__ = ["main"]


class Dashboard(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        # Release 0.1.0 could send scripts with a wrong type, which browsers keep for a year under the plain address.
        parts["scripts"] = parts["scripts"].replace('.js"', '.js?typed"')
        return super().interpolate_index(*arguments, **parts)


def create_app(config: Config) -> Dash:
    # Left to itself, Dash fetches plotly.js only once the first figure has arrived.
    plotly_js = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    app = Dashboard(
        __name__,
        title="semiconv",
        update_title=None,
        index_string=index(config),
        assets_folder=str(ASSETS),
        assets_path_ignore=["^saved$"],
        external_scripts=[f"_dash-component-suites/plotly/{plotly_js}"],
        routes_pathname_prefix="/",
        requests_pathname_prefix=config.url_prefix,
        hooks=page.HOOKS,
        shared_storage=None,
        enable_mcp=False,
    )
    app.layout = dash_layout()
    scheduler = app.server.extensions["scheduler"] = Scheduler(config)
    page.register(app, scheduler)
    app.server.register_blueprint(routes.routes(scheduler))
    app.server.register_blueprint(upload.route(scheduler))
    app.server.register_blueprint(sharing.routes(config))
    failures.register(app.server)
    app.server.after_request(delivery.finish_response)
    answers = app.server.extensions["answers"] = AnswerCache(
        delivery.with_request_turns(app.server.wsgi_app, scheduler.request_turns), scheduler
    )
    app.server.wsgi_app = delivery.under_prefix(answers, config.url_prefix)
    # Dash finishes setting up during its first request, which is not safe if several arrive at once.
    app.server.test_client().get("/")
    return app


def configuration() -> Config:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    try:
        return from_environment()
    except ValueError as error:
        sys.exit(f"semiconv: {error}")


@cache
def configured_server() -> Flask:
    server = create_app(configuration()).server
    gc.freeze()  # or each full collection would stop all requests while it walks the libraries
    return server


def __getattr__(name: str) -> Flask:
    """Build `server` when it is first asked for, so that importing this module does nothing."""
    if name != "server":
        raise AttributeError(f"module 'app' has no attribute {name!r}")
    return configured_server()


def run(options: Namespace) -> None:
    """Start the server, or open the link in one that is already running."""
    host, port = options.host, options.port
    search = f"?{options.link}" if options.link else ""
    try:
        if options.command == "open" and port and is_running(host, port):
            page = local_address(host, port, f"/{search}")
            print(f"semiconv is already running. The link is at {page}", flush=True)
            if not options.no_browser:
                webbrowser.open(page)
            return
        server = configured_server()
        if usable_cores() > 1:
            HelperProcess(configured_server)
        serve(server, server.extensions["scheduler"].config, host, port, search, not options.no_browser)
    except OSError as error:
        sys.exit(f"semiconv: cannot listen on {host}, port {port}: {error}. Try another --port or --host.")


def save(scheduler: Scheduler, options: Namespace) -> None:
    """Write a link as a saved page."""
    check_replaceable(options.path)
    experiment = Experiment(scheduler, with_open_figure(query.split(options.link)))
    open_lesson(experiment)  # which refuses an unknown one
    for lesson in lessons_in_view(experiment):
        for fault in part_faults(scheduler, lesson):
            print(f"semiconv: warning: lesson {lesson.name}: {fault}", file=sys.stderr)
    with command.progress_bar() as progress:
        html = saved_page(scheduler, options.link, progress=progress)
    print(f"Wrote {options.path} ({write_page(options.path, html) / 1e6:.1f} MB).")
    if OWN_DATA in html:
        print("It shows your data to whoever has it.")


def site(scheduler: Scheduler, options: Namespace) -> None:
    """Write the site. If a lesson has a fault, say so, and exit with status 1 once the rest is written."""
    with command.progress_bar() as progress:
        size = write_site(scheduler, options.path, progress=progress)
    print(f"Wrote {options.path} ({size / 1e6:.1f} MB).", flush=True)
    if faults := lesson_faults(scheduler):
        sys.exit("\n".join(["semiconv: the site is incomplete.", *faults]))


def main() -> None:
    options = command.parse()
    write = {"save": save, "site": site}.get(options.command)
    if write is None:
        run(options)
        return
    try:
        write(Scheduler(configuration()), options)
    except (ValueError, OSError, MissingUpload) as error:
        sys.exit(f"semiconv: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
