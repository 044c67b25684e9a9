"""The answer to a link: its screen and the state of its controls, or else the progress of the work under way."""

import logging
import time
from typing import Any

from layouts.control_states import control_states
from layouts.screen import error_screen, screen
from layouts.setting_names import describe_fault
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
"""The seconds to wait for a result before answering with its progress. The page then asks again."""


def respond(scheduler: Scheduler, given: QueryDict, card: object = None) -> dict[str, Any]:
    """Return the answer that assets/scripts/loader.js draws. While it says to wait, the old plots stay.

    Under "lesson_keys" are the settings of a lesson's part, which the page must add to its link. Under "run" is
    the canonical query, once the problem is known.
    """
    keys = settings_of_part(given, scheduler.config.lessons_dir)
    given = with_open_figure({**keys, **given})
    deadline = time.monotonic() + PATIENCE
    experiment = None
    try:
        experiment = Experiment(scheduler, given, give_up=lambda: time.monotonic() > deadline)
        answer = screen(experiment, card)
    except Pending as pending:
        answer = {"wait": {"text": f"{pending.label}…", "fraction": pending.fraction, "seconds": 0}}
    except Busy as busy:
        answer = {"wait": {"text": f"{busy} Trying again…", "seconds": busy.retry_after}}
    except (BadSetting, MissingUpload) as fault:
        answer = error_screen(describe_fault(fault))
    except Exception:
        log.exception("Could not draw ?%s", query.join(given))
        answer = error_screen("Something went wrong while computing this. The server’s log has the details.")
    settings, faults = (experiment.settings, experiment.faults) if experiment else query.read(given)
    states = control_states(settings, given, experiment, faults)
    layout = {"view": settings.view, "present": settings.present}
    return answer | layout | {"controls": states, "run": experiment and experiment.query, "lesson_keys": keys}
