"""The answer to a link: its screen and the state of its controls, or else word of the work under way."""

import logging
import time
from typing import Any

from layouts.control_states import control_states
from layouts.screen import screen, undrawable
from semiconv.cache.workers import Busy, Pending
from semiconv.link import query
from semiconv.link.query import BadSetting, QueryDict
from semiconv.runs.experiment import Experiment
from semiconv.scheduler import Scheduler
from semiconv.teaching.lessons import settings_of_part
from semiconv.teaching.paper import with_open_figure
from semiconv.uploads.store import MissingUpload

log = logging.getLogger("semiconv")

PATIENCE = 0.5
"""Seconds to wait for a result before answering with its progress. The page then asks again."""


def respond(scheduler: Scheduler, given: QueryDict, card: object = None) -> dict[str, Any]:
    """The answer for assets/scripts/loader.js. While it says to wait, the old plots stay.

    Under "brought" are the keys that the page must add to its link.
    """
    brought = settings_of_part(given, scheduler.config.lessons_dir)
    given = with_open_figure({**brought, **given})
    deadline = time.monotonic() + PATIENCE
    experiment, answer = None, dict[str, Any]()
    try:
        experiment = Experiment(scheduler, given, give_up=lambda: time.monotonic() > deadline)
        answer = screen(experiment, card)
    except Pending as pending:
        answer["wait"] = {"text": f"{pending.label}…", "fraction": pending.fraction, "seconds": 0}
    except Busy as busy:
        answer["wait"] = {"text": f"{busy} Trying again…", "seconds": busy.retry_after}
    except (BadSetting, MissingUpload) as fault:
        answer = undrawable(str(fault))
    except Exception:
        log.exception("Could not draw ?%s", query.join(given))
        answer = undrawable("Something went wrong while computing this. The server’s log has the details.")
    settings, faults = (experiment.settings, experiment.faults) if experiment else query.read(given)
    states = control_states(settings, given, experiment, {each.key for each in faults})
    return answer | {"view": settings.view, "present": settings.present, "controls": states, "brought": brought}
