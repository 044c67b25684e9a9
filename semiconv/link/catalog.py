"""The registry of problems."""

from collections.abc import Callable
from dataclasses import dataclass

import problems


@dataclass(frozen=True)
class Entry:
    """A problem on offer. `build` takes the settings named in `keys` as keyword arguments."""

    about: str
    build: Callable[..., problems.Problem] | None
    keys: tuple[str, ...] = ("n",)
    is_image: bool = False


PROBLEMS = {
    "shaw": Entry("light through a slit", problems.shaw),
    "foxgood": Entry("Fox and Goodwin", problems.foxgood),
    "gravity": Entry("surveying a buried mass", problems.gravity),
    "phillips": Entry("a convolution", problems.phillips),
    "deriv2": Entry("second derivative", problems.deriv2),
    "blur": Entry("image deblurring", problems.blur, ("n", "band", "sigma", "image", "blurred"), is_image=True),
    "spectrum": Entry("set the decay yourself", problems.spectrum, ("n", "decay", "alpha", "beta", "definite")),
    "upload": Entry("your matrix", None, ("upload",)),
}
