"""The eleven figures of Huang and Jia: what each shows, what the paper reports, and what is found here."""

from collections.abc import Callable
from dataclasses import dataclass, field

from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import Given
from semiconv.runs.experiment import Experiment
from semiconv.teaching import captions

PURE = "minres,mr2"
WITH_HYBRIDS = "minres,mr2,hybrid-minres,hybrid-mr2"


@dataclass(frozen=True)
class SubPlot:
    kind: str
    problem: str
    noise_factor: float = 1

    def experiment(self, base: Experiment) -> Experiment:
        return base.but(problem=self.problem).with_noise_times(self.noise_factor)


@dataclass(frozen=True)
class Figure:
    """A figure fixes its problems and methods. `defaults` are the paper's other settings, which a reader may change."""

    title: str
    methods: str
    parts: list[SubPlot]
    reported: str
    describe: Callable[[Experiment], str]
    defaults: dict[str, str] = field(default_factory=dict)

    def fix(self, given: Given) -> dict[str, str]:
        fixed = {"problem": self.parts[0].problem, "methods": self.methods, "blurred": None, "noise_estimate": None}
        return query.changed({**self.defaults, **given}, **fixed)

    def link(self, number: int) -> str:
        return query.join(self.fix({"view": "paper", "figure": str(number)}))

    def findings(self, base: Experiment) -> list[str]:
        cases = {(part.problem, part.noise_factor): part.experiment(base) for part in self.parts}
        return [self.describe(case) for case in cases.values()]


def each(kinds: str, problems: str) -> list[SubPlot]:
    return [SubPlot(kind, problem) for kind in kinds.split() for problem in problems.split()]


def at_two_levels(noisier: str, cleaner: str) -> list[SubPlot]:
    return [SubPlot("gamma", *case) for case in ((noisier, 10), (noisier, 1), (cleaner, 1), (cleaner, 0.1))]


FIGURES = {
    1: Figure(
        "MINRES and MR-II on shaw and foxgood, and the singular values that decide their turns",
        PURE,
        each("error projected", "shaw foxgood"),
        "On shaw, MR-II turns at step 7, and MINRES at step 5 with a clearly larger error. On foxgood k₀ is 3, and "
        "again only MR-II regularizes fully.",
        captions.turns,
    ),
    2: Figure(
        "MINRES and MR-II on gravity and phillips, and the singular values that decide their turns",
        PURE,
        each("error projected", "gravity phillips"),
        "On both problems MR-II regularizes fully, and MINRES only partially.",
        captions.turns,
    ),
    3: Figure(
        "Pure and hybrid methods on deriv2, and the L-curves of the pure ones",
        WITH_HYBRIDS,
        each("error l-curve", "deriv2"),
        "deriv2 is called mildly ill-posed. MR-II turns at step 3, at the corner of its L-curve, and needs its hybrid, "
        "which does clearly better at step 6. Both hybrids reach the same error.",
        captions.turns_and_degree,
    ),
    4: Figure(
        "MR-II beside the two hybrids, on four problems",
        "mr2,hybrid-minres,hybrid-mr2",
        each("error", "shaw foxgood gravity phillips"),
        "All three reach the same least error on every problem, so MR-II needs no hybrid.",
        captions.hybrid_gain,
    ),
    5: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on shaw and foxgood",
        "mr2",
        at_two_levels("shaw", "foxgood"),
        "γₖ follows σₖ₊₁ at any noise level, until rounding levels both off: at step 20 on shaw and 37 on foxgood.",
        captions.gamma_gap,
        {"steps": "50"},
    ),
    6: Figure(
        "MR-II at three noise levels, on shaw and foxgood",
        "mr2",
        each("noise", "shaw foxgood"),
        "Less noise gives a more accurate best solution, and it takes more steps.",
        captions.noise_levels,
    ),
    7: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on gravity and phillips",
        "mr2",
        at_two_levels("gravity", "phillips"),
        "γₖ follows σₖ₊₁ on both problems at any noise level. On gravity, rounding levels them off at step 50.",
        captions.gamma_gap,
        {"steps": "60"},
    ),
    8: Figure(
        "MR-II at three noise levels, on gravity and phillips",
        "mr2",
        each("noise", "gravity phillips"),
        "Less noise gives a more accurate best solution, and it takes more steps. A moderately ill-posed problem "
        "takes more than a severely ill-posed one.",
        captions.noise_levels,
    ),
    9: Figure(
        "The entries of MR-II’s tridiagonal matrix beside A’s singular values",
        "mr2",
        each("entries", "shaw foxgood gravity phillips"),
        "On the three severely ill-posed problems, |αₖ₊₁| and βₖ fall as fast as σₖ, down to rounding level. On "
        "phillips βₖ does so too.",
        captions.entry_gap,
        {"steps": "60"},
    ),
    10: Figure(
        "Restoring a lightly blurred image",
        WITH_HYBRIDS,
        each("error true data restored", "blur"),
        "The problem is called mildly ill-posed. MINRES and MR-II both turn at step 1. Their hybrids do better, and "
        "are best at steps 9 and 8.",
        captions.turns_and_degree,
        {"show": "hybrid-mr2"},
    ),
    11: Figure(
        "Restoring a heavily blurred image",
        WITH_HYBRIDS,
        each("error true data restored", "blur"),
        "The problem is called moderately ill-posed, and a larger sigma is said to make a blur less ill-posed. MR-II "
        "turns at step 1, as accurate as the hybrids. MINRES is much less accurate.",
        captions.turns_and_width,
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
