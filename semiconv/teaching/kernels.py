"""The presets of the typed kernel: equations with which courses begin."""

from dataclasses import dataclass

from problems.typed_kernel import GAUSSIAN
from semiconv.link.settings import Settings
from solvers.methods.registry import METHODS


@dataclass(frozen=True)
class Preset:
    """A named kernel, with a p that suits it if it has one."""

    title: str
    kernel: str
    p: float | None
    symmetric: bool = True

    def changes(self, settings: Settings) -> dict[str, str | float | None]:
        """Return the changes that fill in this kernel, and drop the settings that would not go with it."""
        dropped = ["k", "lambda"]
        if self.p is None:
            dropped.append("mismatch")
        if not self.symmetric and all("symmetric" in METHODS[key].needs for key in settings.methods):
            dropped += ["methods", "show"]
        return {"kernel": self.kernel, "p": self.p} | dict.fromkeys(dropped)


PRESETS = [
    Preset("Gaussian blur", GAUSSIAN, 0.03),
    Preset("Moving average", "(abs(s-t)<p)/(2p)", 0.05),
    Preset("Gravity at depth p", "p/(p^2+(s-t)^2)^1.5", 0.25),
    Preset("Differentiation", "t<s", None, symmetric=False),
    Preset("Abel’s equation", "(t<s)/(s-t)^p", 0.5, symmetric=False),
    Preset("Laplace transform", "exp(-s*t/p)", 0.1),
]
