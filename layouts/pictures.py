"""The pixels behind a picture's address, image/NAME.png."""

from typing import Any, Literal

from semiconv.link.query import BadSetting, QueryDict, split
from semiconv.runs import images, theory
from semiconv.runs.brightness import Pixels
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import NO_TRUTH

Name = Literal["true", "data", "restored", "difference"]


def parse_address(address: str) -> tuple[Any, QueryDict]:
    """Return the name and the query in a picture's address."""
    path, _, keys = address.partition("?")
    return path.removeprefix("image/").removesuffix(".png"), split(keys)


def require_picture(experiment: Experiment, name: Name) -> None:
    info = experiment.info
    if (info.data if name == "data" else info.solution).kind == "curve":
        raise BadSetting("problem", "problem must be an image problem, such as blur, for an image.")
    if name in ("true", "difference") and not info.has_truth:
        raise BadSetting("blurred", NO_TRUTH)


def pixels(experiment: Experiment, name: Name, k: int | None = None) -> Pixels:
    """Return a picture at step k, or else at the link's step."""
    require_picture(experiment, name)
    if name == "true" or name == "data":
        return images.fixed_picture(experiment, name)
    method, k = experiment.settings.show, k or experiment.settings.k
    assert method is not None
    if name in ("basis", "singular") and (reason := theory.unavailable_reason(experiment, method, "basis")):
        raise BadSetting("show", reason)
    if name == "singular" and not experiment.info.has_svd:
        raise BadSetting("problem", experiment.info.why_no_svd)
    return images.frame_from_batch(experiment, name, method, k or experiment.step())
