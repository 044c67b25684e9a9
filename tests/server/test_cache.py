"""Work is done once, the cache is bounded, and no failure of it gives a wrong answer."""

import errno
import os
import shutil
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from layouts.answer import respond
from problems import Kronecker, blur
from semiconv.cache import memory, shared
from semiconv.cache.memory import MemoryCache
from semiconv.cache.memory_size import MemorySize
from semiconv.config import MB
from semiconv.link import query
from semiconv.runs import experiment
from solvers.engine.tasks import Task

RUN = "/api/run?n=96"


@pytest.fixture
def work(monkeypatch):
    """Counts the decompositions and the Krylov runs."""
    done, do = Counter(), Task.call
    names = {"decompose": "decompose", "project": "project", "project_diagonal": "project"}

    def counted(task, *arguments):
        done.update({names[task.function.__name__]} if task.function.__name__ in names else ())
        return do(task, *arguments)

    monkeypatch.setattr(Task, "call", counted)
    return done


def draw(app, keys):
    while "wait" in respond(app.extensions["scheduler"], query.split(keys)):
        pass


def test_moving_k_ticking_a_hybrid_and_opening_the_stopping_tab_solve_nothing_again(new_app, work):
    app = new_app()
    for more in "", "k=9", "methods=minres,mr2,hybrid-mr2", "methods=mr2", "inner=tikhonov":
        draw(app, f"n=96&{more}")
    for more in "view=stopping", "", "view=stopping&k=3":
        draw(app, f"n=96&{more}")
    assert work == {"decompose": 1, "project": 2}


def test_new_noise_does_not_decompose_again(new_app, work):
    client = new_app().test_client()
    answers = [client.get(f"{RUN}&{more}").json["tsvd"]["best_error"] for more in ("", "noise=0.01", "seed=1")]
    assert work["decompose"] == 1
    assert len(set(answers)) == 3


def test_thirty_opening_one_link_cost_one_computation(new_app, work):
    app = new_app()
    with ThreadPoolExecutor(30) as pool:
        answers = set(pool.map(lambda _: app.test_client().get("/api/run?n=700").data, range(30)))
    assert len(answers) == 1
    assert work == {"decompose": 1, "project": 2}


def test_thirty_different_experiments_at_once_get_their_own_answers(new_app, client):
    app, paths = (
        new_app(),
        [f"/api/run?problem={name}&n=64&seed={seed}" for name in ("shaw", "deriv2", "blur") for seed in range(10)],
    )
    with ThreadPoolExecutor(30) as pool:
        together = list(pool.map(lambda path: app.test_client().get(path).json, paths))
    assert together == [client.get(path).json for path in paths]


def test_a_restart_finds_the_results_on_disk(new_app, work):
    first = new_app().test_client().get(RUN).json
    work.clear()
    assert new_app().test_client().get(RUN).json == first
    assert not work


def test_an_upgrade_uses_none_of_the_old_results(new_app, work, monkeypatch, tmp_path):
    new_app().test_client().get(RUN)
    shutil.copytree(Path(experiment.__file__).parents[2] / "solvers", tmp_path / "solvers")
    before = shared.code_version(tmp_path)
    with (tmp_path / "solvers" / "rules.py").open("a") as source:
        source.write("DISCREPANCY_FACTOR = 2\n")
    after = shared.code_version(tmp_path)
    assert after != before
    monkeypatch.setattr(shared, "code_version", lambda: after)
    new_app().test_client().get(RUN)
    assert work["decompose"] == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: data[:-30] + bytes([data[-30] ^ 1]) + data[-29:],
    ],
    ids=["cut off", "empty", "one bit"],
)
def test_damaged_files_are_misses(new_app, tmp_path, work, damage):
    first = new_app().test_client().get(RUN).json
    for path in (tmp_path / "cache" / "results").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert new_app().test_client().get(RUN).json == first
    assert work["decompose"] == 2


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_full_or_read_only_folder_costs_only_the_cache(new_app, client, monkeypatch, tmp_path, code):
    expected = client.get(RUN).json

    def refuse(*arguments, **options):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(tempfile, "mkstemp", refuse)
    assert new_app().test_client().get(RUN).json == expected
    assert not list((tmp_path / "cache" / "results").iterdir())


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_pickles_are_not_read_from_a_folder_that_others_can_write(new_app, work, tmp_path):
    new_app().test_client().get(RUN)
    (tmp_path / "cache" / "results").chmod(0o777)
    assert new_app().test_client().get(RUN).status_code == 200
    assert work["decompose"] == 2


def test_the_disk_cache_keeps_to_its_limit(new_app, tmp_path):
    client = new_app(cache_bytes=MB).test_client()
    for seed in range(25):
        client.get(f"/api/run?n={96 + seed}")
    assert MB / 3 < sum(path.stat().st_size for path in (tmp_path / "cache" / "results").iterdir()) <= MB


def test_the_memory_cache_drops_the_large_entry_used_longest_ago_and_counts_a_views_base():
    cache = MemoryCache()
    cache.set("small", 1)
    for key in "abc":
        cache.set(key, np.empty(250 * MB, np.uint8)[:1])
        cache.get("a")
    assert [key for key in ("small", "a", "b", "c") if cache.get(key) is None] == ["b"]


def test_what_a_heavy_job_pushes_out_is_found_for_as_long_as_it_is_held():
    cache, held = MemoryCache(), np.empty(250 * MB, np.uint8)
    cache.set("A", held)
    with cache.making_room(2000 * MB):
        assert cache.get("A") is held
        del held
        assert cache.get("A") is None


def test_a_size_counts_our_operators_and_sparse_matrices_and_enters_no_other_library():
    A = Kronecker(np.ones((500, 500)), np.ones((250, 250)))
    A.namespace = np  # as SciPy does from 1.18
    A.stranger = Counter(a=1).items, Path(), MemoryCache
    assert MemorySize(A).bytes == pytest.approx(8 * (500**2 + 250**2), rel=0.01)
    assert MemorySize(blur(128)).bytes == pytest.approx(8 * 4 * 128**2, rel=0.02)
    for kind, indices in (sparse.csr_array, 1), (sparse.csc_matrix, 1), (sparse.coo_array, 2):
        assert MemorySize(kind(np.ones((300, 300)))).bytes == pytest.approx((8 + 4 * indices) * 300**2, rel=0.01)


def test_an_entry_is_measured_again_once_it_has_computed_a_lazy_array(monkeypatch):
    class Lazy:
        __module__ = "problems.lazy"

        @cached_property
        def spectrum(self):
            return np.empty(9 * MB, np.uint8)

    monkeypatch.setattr(memory, "REMEASURE_EVERY", 0)
    cache = MemoryCache()
    cache.set("A", [Lazy()])
    assert cache.large.size == 0
    size = cache.get("A")[0].spectrum.nbytes
    cache.set("other", 1)
    assert cache.large.size == pytest.approx(size, rel=0.01)
    assert list(cache.small.entries) == ["other"]
