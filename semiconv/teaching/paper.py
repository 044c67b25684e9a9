"""The eleven figures of Huang and Jia: what each shows, what the paper reports, and what is found here."""

from dataclasses import dataclass, field

from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import Given
from semiconv.runs.adapt_settings import MOST_KRYLOV_STEPS
from semiconv.runs.experiment import Experiment
from semiconv.teaching import captions
from semiconv.teaching.captions import Point, error_ratio, gamma_gap, mechanism, on, regularizes, rounding, turn
from semiconv.teaching.formatting import listing

PURE = "minres,mr2"
WITH_HYBRIDS = "minres,mr2,hybrid-minres,hybrid-mr2"
ONLY_MR2_IS_FULL = (regularizes("mr2", "full"), regularizes("minres", "partial"))


@dataclass(frozen=True)
class SubPlot:
    kind: str
    problem: str
    noise_factor: float = 1

    def experiment(self, base: Experiment) -> Experiment:
        return base.but(problem=self.problem).with_noise_times(self.noise_factor)


@dataclass(frozen=True)
class Figure:
    """A figure fixes its problems and methods, with no prior. A reader may change the paper's other `defaults`."""

    title: str
    methods: str
    parts: list[SubPlot]
    points: list[Point]
    defaults: dict[str, str] = field(default_factory=dict)

    def fix(self, given: Given) -> dict[str, str]:
        fixed = {"problem": self.parts[0].problem, "methods": self.methods}
        dropped = ["blurred", "noise_estimate", "psf", "smooth", "nonnegative", "relaxation"]
        if query.read(given)[0].steps > MOST_KRYLOV_STEPS:  # which were meant for a method that no figure has
            dropped.append("steps")
        return query.changed({**self.defaults, **query.changed(given, **dict.fromkeys(dropped))}, **fixed)

    def link(self, number: int) -> str:
        return query.join(self.fix({"view": "paper", "figure": str(number)}))

    def findings(self, base: Experiment) -> list[tuple[str, str, str]]:
        """Rows of (what, in the paper, computed here)."""
        return [(point.what, point.reported, point.find(base)) for point in self.points]


def each(kinds: str, problems: str) -> list[SubPlot]:
    return [SubPlot(kind, problem) for kind in kinds.split() for problem in problems.split()]


def at_two_levels(noisier: str, cleaner: str) -> list[SubPlot]:
    return [SubPlot("gamma", *case) for case in ((noisier, 10), (noisier, 1), (cleaner, 1), (cleaner, 0.1))]


FIGURES = {
    1: Figure(
        "MINRES and MR-II on shaw and foxgood, and their projected singular values",
        PURE,
        each("error sigma", "shaw foxgood"),
        [
            *on("shaw", turn("mr2", 7), mechanism("5; 5"), *ONLY_MR2_IS_FULL),
            *on("foxgood", captions.transition(3), mechanism("–; 3"), *ONLY_MR2_IS_FULL),
        ],
    ),
    2: Figure(
        "MINRES and MR-II on gravity and phillips, and their projected singular values",
        PURE,
        each("error sigma", "gravity phillips"),
        on("gravity phillips", mechanism("about equal"), *ONLY_MR2_IS_FULL),
    ),
    3: Figure(
        "Pure and hybrid methods on deriv2, and the L-curves of the pure ones",
        WITH_HYBRIDS,
        each("error lcurve", "deriv2"),
        [
            captions.degree("mildly"),
            turn("mr2", 3),
            captions.corner("mr2", 3),
            regularizes("mr2", "partial"),
            turn("hybrid-mr2", 6),
            error_ratio("mr2", "hybrid-mr2", "clearly > 1"),
            error_ratio("hybrid-minres", "hybrid-mr2", "1"),
        ],
    ),
    4: Figure(
        "MR-II beside the two hybrids, on four problems",
        "mr2,hybrid-minres,hybrid-mr2",
        each("error", "shaw foxgood gravity phillips"),
        on(
            "shaw foxgood gravity phillips",
            error_ratio("mr2", "hybrid-mr2", "1"),
            error_ratio("hybrid-minres", "hybrid-mr2", "1"),
        ),
    ),
    5: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on shaw and foxgood",
        "mr2",
        at_two_levels("shaw", "foxgood"),
        [*on("shaw", gamma_gap(10, 1), rounding(20)), *on("foxgood", gamma_gap(1, 0.1), rounding(37))],
        {"steps": "50"},
    ),
    6: Figure(
        "MR-II at three noise levels, on shaw and foxgood",
        "mr2",
        each("noise", "shaw foxgood"),
        on("shaw foxgood", *captions.LESS_NOISE),
    ),
    7: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on gravity and phillips",
        "mr2",
        at_two_levels("gravity", "phillips"),
        [*on("gravity", gamma_gap(10, 1), rounding(50)), *on("phillips", gamma_gap(1, 0.1))],
        {"steps": "60"},
    ),
    8: Figure(
        "MR-II at three noise levels, on gravity and phillips",
        "mr2",
        each("noise", "gravity phillips"),
        on("gravity phillips", *captions.LESS_NOISE),
    ),
    9: Figure(
        "The entries of MR-II’s tridiagonal matrix beside A’s singular values",
        "mr2",
        each("entries", "shaw foxgood gravity phillips"),
        on("shaw foxgood gravity phillips", captions.ENTRY_GAP),
        {"steps": "60"},
    ),
    10: Figure(
        "Restoring a lightly blurred image",
        WITH_HYBRIDS,
        each("error true data restored", "blur"),
        [
            captions.degree("mildly"),
            turn("minres", 1),
            turn("mr2", 1),
            turn("hybrid-minres", 9),
            turn("hybrid-mr2", 8),
            regularizes("minres", "partial"),
            regularizes("mr2", "partial"),
            error_ratio("minres", "mr2", "not given"),
        ],
        {"show": "hybrid-mr2"},
    ),
    11: Figure(
        "Restoring a heavily blurred image",
        WITH_HYBRIDS,
        each("error true data restored", "blur"),
        [
            captions.degree("moderately"),
            turn("mr2", 1),
            *ONLY_MR2_IS_FULL,
            error_ratio("minres", "mr2", "well above 1"),
            captions.WIDER_BLUR,
        ],
        {"band": "7", "sigma": "2", "show": "hybrid-mr2"},
    ),
}


def as_shown(given: Given) -> Given:
    """On the paper's tab, the open figure has its say in the settings."""
    settings = query.read(given)[0]
    return FIGURES[settings.figure].fix(given) if settings.view == "paper" else given


def departures(experiment: Experiment) -> list[str]:
    """The keys whose values are not the paper's."""
    settings = experiment.settings
    paper = query.read(FIGURES[settings.figure].fix({}))[0]
    keys = (*PROBLEMS[settings.problem].keys, "noise", "seed", "steps", "reorth", "inner", "rule")
    return [key for key in keys if getattr(settings, key) != getattr(paper, key)]


def settings_note(experiment: Experiment) -> str:
    changed = departures(experiment)
    if changed:
        return f"You have changed {listing(changed)}, so the paper’s column is about another experiment."
    return "These are the paper’s settings. The figure fixes the problems and methods, with no prior."
