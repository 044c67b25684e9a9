"""GET /export/page.html, which takes seconds, and so is made in the background."""

import time
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import unquote

from flask import Response, make_response, request

from layouts.answer import PATIENCE
from layouts.saved.page import saved_page
from layouts.saved.store import digest
from semiconv.cache.workers import Abandoned, Job, JobQueue, Pending
from semiconv.hosting.answers import file_stamp
from semiconv.link import query
from semiconv.link.kinds import UPLOAD_ID
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import all_lessons
from solvers.linalg.basics import Progress


def sources_digest(scheduler: Scheduler, link: str) -> str:
    """Return a digest of what a page depends on besides its link: the lessons, and which of its uploads still exist."""
    lessons = repr(all_lessons(scheduler.config.lessons_dir))
    pin = query.read(query.split(link))[0].pin or ""
    ids = UPLOAD_ID.findall(" ".join([unquote(link), pin, unquote(lessons)]).lower())
    return digest(repr([lessons, [file_stamp(scheduler.uploads.path(each)) for each in ids]]).encode())


class PageMaker:
    """The maker of saved pages. It has its own queue, since its jobs wait for those in the scheduler's queues."""

    def __init__(self) -> None:
        self.queue = JobQueue(workers=4, most_jobs=32, most_memory=0)

    def page(self, experiment: Experiment, give_up: Callable[[], bool]) -> bytes:
        scheduler, link = experiment.scheduler, query.join(query.with_changes(experiment.given))
        key = f"page/{sources_digest(scheduler, link)}?{link}"

        def work(report: Progress) -> bytes:
            page = scheduler.memory.get(key)
            if not page:
                page = saved_page(scheduler, link, progress=lambda text, done: report(done)).encode()
            scheduler.memory.set(key, page)
            return page

        while not (page := scheduler.memory.get(key)):
            with suppress(Abandoned):
                return scheduler.result_of(self.queue.submit(key, Job("Making the page", 0, work)), give_up)
        return page

    def respond(self, experiment: Experiment) -> Response:
        """Return the page. A client that sends `Prefer: respond-async` gets 202 and the progress until it is ready."""
        polls = "respond-async" in request.headers.get("Prefer", "")
        deadline = time.monotonic() + PATIENCE
        try:
            page = self.page(experiment, (lambda: time.monotonic() > deadline) if polls else experiment.give_up)
        except Pending as pending:
            return make_response({"text": f"{pending.label}…", "fraction": pending.fraction}, 202)
        return Response(page, mimetype="text/html", headers={"Content-Disposition": "attachment; filename=page.html"})
