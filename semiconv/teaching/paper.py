"""The eleven figures of Huang and Jia: what each shows, what the paper reports, and what is found here."""

from dataclasses import dataclass, field

from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import QueryDict
from semiconv.link.settings import TABLE
from semiconv.runs.adapt_settings import MOST_KRYLOV_STEPS
from semiconv.runs.experiment import Experiment
from semiconv.teaching import figure_rows
from semiconv.teaching.figure_rows import Row, best_step_row, for_problems, gamma_row, ratio_row, rounding_row, tsvd_row
from semiconv.teaching.formatting import join_with_and

PURE = "minres,mr2"
WITH_HYBRIDS = "minres,mr2,hybrid-minres,hybrid-mr2"
NOT_IN_THE_PAPER = (
    *("blurred", "psf", "kernel", "p", "mismatch"),
    *("noise_estimate", "smooth", "nonnegative", "relaxation", "lambda"),
)
ONLY_MR2_IS_FULL = (tsvd_row("mr2", "full"), tsvd_row("minres", "partial"))


@dataclass(frozen=True)
class SubPlot:
    kind: str
    problem: str
    noise_factor: float = 1

    def experiment(self, base: Experiment) -> Experiment:
        return base.with_settings(problem=self.problem).with_noise_times(self.noise_factor)


@dataclass(frozen=True)
class Figure:
    """A figure of the paper. It fixes its problems and methods, with no prior. A reader may change its `defaults`."""

    title: str
    methods: str
    parts: list[SubPlot]
    rows: list[Row]
    defaults: dict[str, str] = field(default_factory=dict)

    def apply_to(self, given: QueryDict) -> dict[str, str]:
        """Return a link's settings as this figure takes them."""
        fixed = {"problem": self.parts[0].problem, "methods": self.methods}
        dropped = list(NOT_IN_THE_PAPER)
        if query.read(given)[0].steps > MOST_KRYLOV_STEPS:  # which were meant for a method that no figure has
            dropped.append("steps")
        return query.with_changes({**self.defaults, **query.with_changes(given, **dict.fromkeys(dropped))}, **fixed)

    def link(self, number: int) -> str:
        return query.join(self.apply_to({"view": "paper", "figure": str(number)}))

    def findings(self, base: Experiment) -> list[tuple[str, str, str, str]]:
        """Return the rows of its table: what is compared, what the paper reports, what is found here, and a verdict."""
        is_comparable = set(changed_keys(base)) <= {"seed"}
        rows = []
        for row in self.rows:
            found = row.find(base)
            verdict = {True: "agrees", False: "disagrees", None: "not scored"}[found.agrees if is_comparable else None]
            rows.append((row.what, row.reported, found.text, verdict))
        return rows


def subplots(kinds: str, problems: str) -> list[SubPlot]:
    """Return a subplot of each kind for each problem. Both are names separated by spaces."""
    return [SubPlot(kind, problem) for kind in kinds.split() for problem in problems.split()]


def at_two_levels(noisier: str, cleaner: str) -> list[SubPlot]:
    return [SubPlot("gamma", *case) for case in ((noisier, 10), (noisier, 1), (cleaner, 1), (cleaner, 0.1))]


FIGURES = {
    1: Figure(
        "MINRES and MR-II on shaw and foxgood, and their projected singular values",
        PURE,
        subplots("error sigma", "shaw foxgood"),
        [
            *for_problems("shaw", best_step_row("mr2", 7), best_step_row("minres", 5)),
            *for_problems("shaw", figure_rows.small_sigma_row(5), *ONLY_MR2_IS_FULL),
            *for_problems("foxgood", figure_rows.k0_row(3), figure_rows.small_sigma_row(3), *ONLY_MR2_IS_FULL),
        ],
    ),
    2: Figure(
        "MINRES and MR-II on gravity and phillips, and their projected singular values",
        PURE,
        subplots("error sigma", "gravity phillips"),
        for_problems("gravity phillips", figure_rows.TURN_AND_SMALL_SIGMA, *ONLY_MR2_IS_FULL),
    ),
    3: Figure(
        "Pure and hybrid methods on deriv2, and the L-curves of the pure ones",
        WITH_HYBRIDS,
        subplots("error lcurve", "deriv2"),
        [
            figure_rows.degree_row("mildly"),
            best_step_row("mr2", 3),
            figure_rows.corner_row("mr2", 3),
            tsvd_row("mr2", "partial"),
            best_step_row("hybrid-mr2", 6),
            ratio_row("mr2", "hybrid-mr2", "well above 1"),
            ratio_row("hybrid-minres", "hybrid-mr2", "1"),
        ],
    ),
    4: Figure(
        "MR-II beside the two hybrids, on four problems",
        "mr2,hybrid-minres,hybrid-mr2",
        subplots("error", "shaw foxgood gravity phillips"),
        for_problems(
            "shaw foxgood gravity phillips",
            ratio_row("mr2", "hybrid-mr2", "1"),
            ratio_row("hybrid-minres", "hybrid-mr2", "1"),
        ),
    ),
    5: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on shaw and foxgood",
        "mr2",
        at_two_levels("shaw", "foxgood"),
        [
            *for_problems("shaw", gamma_row(10, 1), rounding_row(20)),
            *for_problems("foxgood", gamma_row(1, 0.1), rounding_row(37)),
        ],
        {"steps": "50"},
    ),
    6: Figure(
        "MR-II at three noise levels, on shaw and foxgood",
        "mr2",
        subplots("noise", "shaw foxgood"),
        for_problems("shaw foxgood", *figure_rows.LESS_NOISE),
    ),
    7: Figure(
        "How near MR-II’s approximation of A is to the best of its rank, on gravity and phillips",
        "mr2",
        at_two_levels("gravity", "phillips"),
        [*for_problems("gravity", gamma_row(10, 1), rounding_row(50)), *for_problems("phillips", gamma_row(1, 0.1))],
        {"steps": "60"},
    ),
    8: Figure(
        "MR-II at three noise levels, on gravity and phillips",
        "mr2",
        subplots("noise", "gravity phillips"),
        for_problems("gravity phillips", *figure_rows.LESS_NOISE),
    ),
    9: Figure(
        "The entries of MR-II’s tridiagonal matrix beside A’s singular values",
        "mr2",
        subplots("entries", "shaw foxgood gravity phillips"),
        for_problems("shaw foxgood gravity phillips", figure_rows.BETA_DECAY),
        {"steps": "60"},
    ),
    10: Figure(
        "Restoring a lightly blurred image",
        WITH_HYBRIDS,
        subplots("error true data restored", "blur"),
        [
            figure_rows.degree_row("mildly"),
            best_step_row("minres", 1),
            best_step_row("mr2", 1),
            best_step_row("hybrid-minres", 9),
            best_step_row("hybrid-mr2", 8),
            tsvd_row("minres", "partial"),
            tsvd_row("mr2", "partial"),
            ratio_row("minres", "mr2", "not given"),
        ],
        {"show": "hybrid-mr2"},
    ),
    11: Figure(
        "Restoring a heavily blurred image",
        WITH_HYBRIDS,
        subplots("error true data restored", "blur"),
        [
            figure_rows.degree_row("moderately"),
            best_step_row("mr2", 1),
            *ONLY_MR2_IS_FULL,
            ratio_row("minres", "mr2", "well above 1"),
            figure_rows.WIDER_BLUR,
        ],
        {"band": "7", "sigma": "2", "show": "hybrid-mr2"},
    ),
}


def with_open_figure(given: QueryDict) -> QueryDict:
    """Return a link's settings, with the open figure applied if the Paper tab is open."""
    settings = query.read(given)[0]
    return FIGURES[settings.figure].apply_to(given) if settings.view == "paper" else given


def changed_keys(experiment: Experiment) -> list[str]:
    """Return the keys whose values are not the paper's."""
    settings = experiment.settings
    paper = query.read(FIGURES[settings.figure].apply_to({}))[0]
    keys = (*PROBLEMS[settings.problem].keys, "noise", "seed", "steps", "reorth", "inner", "rule")
    return [key for key in keys if getattr(settings, key) != getattr(paper, key)]


def settings_note(experiment: Experiment) -> str:
    changed = [TABLE[key].label for key in changed_keys(experiment)]
    if changed:
        return f"You have changed {join_with_and(changed)}, so the paper’s column is about another experiment."
    return "These are the paper’s settings. The figure fixes the problems and methods, with no prior."
