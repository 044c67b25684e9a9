"""Named scenes: links on which the blurred, the best and a late picture differ plainly."""

from dataclasses import dataclass

from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.relevance import defining_keys
from semiconv.link.settings import Settings


@dataclass(frozen=True)
class Scene:
    """A named link. `keys` is its query, less problem=blur. A late k there puts the turn on screen at once."""

    title: str
    keys: str

    @property
    def changes(self) -> dict[str, str | None]:
        """The changes that turn any link into this scene's. They leave the tab and the panels alone."""
        cleared = (*PROBLEMS["blur"].keys, "noise", "noise_estimate", "methods", "show", "steps", "lambda", "k")
        return dict.fromkeys(cleared) | query.split(f"problem=blur&{self.keys}")

    def is_open(self, settings: Settings) -> bool:
        """Whether the picture and its blur are this scene's, whatever the noise and the methods."""
        own = query.read(query.split(f"problem=blur&{self.keys}"))[0]
        return settings.problem == "blur" and all(
            getattr(settings, key) == getattr(own, key) for key in {*defining_keys(own), *defining_keys(settings)}
        )


SNAPSHOT = Scene(
    "A snapshot, truth unknown",
    "image=snapshot&blurred=1&colour=1&psf=defocus&radius=4&boundary=reflective&methods=lsqr&steps=60&k=58",
)
SCENES = [
    Scene(
        "A photo out of focus",
        "image=face&colour=1&psf=defocus&radius=6&boundary=reflective&noise=0.015&methods=lsqr&k=28",
    ),
    Scene(
        "A shaken sign",
        "image=sign&colour=1&psf=motion&length=27&angle=0&boundary=reflective&noise=0.025&methods=lsqr&k=28",
    ),
    Scene("A star field", "image=stars&n=96&band=6&sigma=1.5&boundary=reflective&noise=0.08&methods=mr2&k=28"),
    Scene("A test chart", "image=chart&band=7&sigma=2&boundary=reflective&noise=0.03&methods=mr2&k=28"),
    SNAPSHOT,
    Scene("The paper’s blur", ""),
]
