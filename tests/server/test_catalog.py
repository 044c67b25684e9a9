"""What the catalog and the info say of a problem is true of the problem that gets built."""

import math

import numpy as np
import pytest
from latex2mathml.converter import convert
from scipy import sparse

from problems.files import LinearSystem, Picture
from problems.imaging.images import IMAGES, LUMA
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.relevance import problem_entry, relevant_keys
from semiconv.runs.experiment import Experiment
from semiconv.runs.kernel import SIDE, kernel_picture
from semiconv.runs.problem_info import NO_COLOUR
from solvers import solve
from solvers.linalg.operators import is_symmetric

BUILT_IN = [f"problem={name}" for name, entry in PROBLEMS.items() if entry.build]
BLURS = [
    f"problem=blur&image=cat&psf={psf}&boundary={boundary}&colour={colour}"
    for psf in ("gaussian", "defocus", "motion")
    for boundary, colour in (("zero", 0), ("periodic", 1), ("reflective", 1))
]


def settings_of(text):
    return query.read(query.split(text))[0]


@pytest.fixture
def run(scheduler):
    return lambda text: Experiment(scheduler, query.split(text))


@pytest.mark.parametrize("link", [*BUILT_IN, *BLURS, "problem=blur&colour=1", "problem=tomo&angles=1"])
def test_the_info_is_that_of_the_problem(run, link):
    experiment = run(f"{link}&n=18")
    info, problem = experiment.info, experiment.problem()
    assert not experiment.faults
    assert (info.shape, info.symmetric) == (problem.A.shape, is_symmetric(problem.A))
    assert sparse.csr_array(problem.A @ np.eye(info.shape[1])).nnz <= info.nonzeros
    for shown, vector in (info.solution, problem.x_true), (info.data, problem.b):
        assert shown.kind == "curve" or shown.planes * math.prod(shown.shape) == len(vector)
    assert experiment.plotted_history(experiment.shown_method).best_error < 1


@pytest.mark.parametrize(
    ("link", "decomposition"),
    [
        ("problem=tomo", None),
        ("problem=tomo&angles=45", None),
        ("problem=tomo&n=32&angles=180", "dense"),
        ("problem=blur&psf=defocus", None),
        ("problem=blur&psf=defocus&n=32", "dense"),
        ("problem=blur&psf=defocus&radius=1.5", "structured"),
        ("problem=blur&psf=motion&boundary=reflective", None),
        ("problem=blur&psf=motion&boundary=periodic&image=sign&colour=1&n=1024", "structured"),
        ("problem=blur&sigma=1000&band=5000&boundary=reflective&n=16", "structured"),
    ],
)
def test_a_decomposition_is_offered_where_it_is_quick(run, link, decomposition):
    assert run(link).info.decomposition == decomposition


def test_a_photo_is_grey_unless_colour_is_asked_for_and_stored(run, scheduler):
    colour = np.random.default_rng(0).random((20, 30, 3), dtype=np.float32)
    grey = (colour @ LUMA).astype(np.float32)
    in_colour, in_grey = (scheduler.uploads.save(picture) for picture in (Picture(grey, (), colour), Picture(grey / 2)))
    np.testing.assert_array_equal(run(f"problem=blur&image={in_colour}").problem().x_true, grey.ravel("F"))
    np.testing.assert_array_equal(run(f"problem=blur&image={in_colour}&color=1").problem().x_true, colour.ravel("F"))
    stays_grey = run(f"problem=blur&image={in_grey}&colour=1")
    assert len(stays_grey.problem().x_true) == grey.size and NO_COLOUR in stays_grey.notes


def test_an_uploaded_matrix_takes_a_drawn_solution(run, scheduler):
    upload = scheduler.uploads.save(LinearSystem(np.vstack([np.eye(4), np.ones(4)]), np.ones(5), None))
    experiment = run(f"problem=upload&upload={upload}&solution=drawn&drawing=-50,50")
    assert experiment.info.has_truth
    np.testing.assert_allclose(experiment.problem().b, [-0.75, -0.25, 0.25, 0.75, 0])


def test_another_solution_reuses_the_matrix_and_its_decomposition(run):
    assert run("n=16").problem().A is run("n=16&solution=step").problem().A
    assert run("n=16").svd() is run("n=16&solution=step").svd()


def test_settings_with_no_effect_leave_the_canonical_query_alone(run):
    assert run("problem=blur&psf=defocus&sigma=3&kappa=2&colour=1").query == run("problem=blur&psf=defocus").query
    assert run("drawing=1,2").query == run("solution=own").query


def test_only_the_keys_that_matter_are_relevant():
    motion = set(relevant_keys(settings_of("problem=blur&image=cat&psf=motion&methods=lsqr")))
    assert {"length", "angle", "colour", "boundary", "noise"} <= motion
    assert not {"sigma", "band", "radius", "kappa", "solution", "rule", "damping"} & motion
    assert {"kappa", "drawing", "rule"} <= set(relevant_keys(settings_of("problem=heat&solution=drawn")))


@pytest.mark.parametrize("link", [*BUILT_IN, "problem=upload", *BLURS[3::3], "solution=step", "solution=drawn"])
def test_a_card_is_short_and_can_be_typeset(link):
    entry = problem_entry(settings_of(link))
    assert len(f"{settings_of(link).problem} · {entry.title}") <= 26
    assert len(entry.about) < 70 and entry.models and entry.source
    assert "\\" not in convert(entry.equation) + convert(entry.details)


@pytest.mark.parametrize("name", ["cat", "face", "snapshot"])
def test_a_photo_keeps_its_credit_and_its_stated_shape(name):
    assert "Stéfan van der Walt" in problem_entry(settings_of(f"problem=blur&image={name}")).source
    assert IMAGES[name].draw(1024).shape == (*IMAGES[name].shape, 3)


@pytest.mark.parametrize("n", [16, 17])
def test_the_picture_of_a_blur_is_its_point_spread_function(run, n):
    picture = kernel_picture(run(f"problem=blur&n={n}"))
    np.testing.assert_allclose(picture, kernel_picture(run(f"problem=blur&n={n}&boundary=periodic")))
    assert picture.shape == (7, 7) and picture[3, 3] == pytest.approx(1 / (2 * np.pi * 0.7**2))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_picture_of_a_matrix_is_its_block_means(run, scheduler, form):
    A = np.random.default_rng(0).random((2 * SIDE, 5))
    upload = scheduler.uploads.save(LinearSystem(form(A), A[:, 0], None))
    np.testing.assert_allclose(kernel_picture(run(f"problem=upload&upload={upload}")), (A[::2] + A[1::2]) / 2)


def test_the_picture_of_a_tomography_shows_rays(run):
    picture = kernel_picture(run("problem=tomo&n=16&angles=1"))
    assert picture.shape == (16, 16) and np.flatnonzero(picture.all(axis=0)).tolist() == [3, 9, 15]


def test_the_page_stops_a_tomography_where_the_solver_does(run):
    experiment = run("problem=tomo&methods=lsqr")
    problem = experiment.problem()
    alone = solve(problem.A, experiment.data().b, "lsqr")
    assert experiment.stops("lsqr")["auto"] == alone.stops["auto"]
