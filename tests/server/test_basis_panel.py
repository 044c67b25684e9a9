"""The panel `basis`, against the Krylov matrix and NumPy's SVD."""

import io
import re
from html import unescape

import numpy as np
import pytest
from PIL import Image

import problems
from layouts import grid
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from tests.server.test_panels import unpacked


def tile(scheduler, keys):
    return grid.tiles([grid.Cell("basis", Experiment(scheduler, query.split(keys)))])[0]


def alignment(one, other):
    return abs(one @ other) / np.linalg.norm(one) / np.linalg.norm(other)


def test_each_lane_holds_a_basis_vector_and_the_singular_vector(scheduler):
    figure, k = tile(scheduler, "n=64&methods=hybrid-minres,mr2,hybrid-mr2,tsvd")["figure"], 3
    axis, problem = figure["layout"]["yaxis"], problems.gravity(64)
    assert axis["ticktext"] == ("MR-II", "MINRES")
    A, b = problem.A, problems.add_noise(problem.b, 1e-3)
    lanes = zip(figure["data"][::2], figure["data"][1::2], axis["tickvals"], [A @ b, b], strict=True)
    for *pair, middle, start in lanes:
        vector, singular = (unpacked(trace["meta"]["rows"]["y"])[k - 1] - middle for trace in pair)
        krylov = np.column_stack([np.linalg.matrix_power(A, power) @ start for power in range(k)])
        assert alignment(vector, np.linalg.qr(krylov)[0][:, -1]) > 1 - 1e-6
        assert alignment(singular, np.linalg.svd(A)[2][k - 1]) > 1 - 1e-6
        assert vector @ singular > 0
        assert max(abs(vector).max(), abs(singular).max()) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("keys", "count"), [("problem=blur&n=16&methods=minres,lsqr", 3), ("problem=tomo&n=48", 1)])
def test_an_image_has_a_picture_for_each_space_and_the_singular_vector_if_there_is_one(scheduler, client, keys, count):
    found = tile(scheduler, f"{keys}&steps=4&k=2")
    addresses = map(unescape, re.findall('data-frames="([^"]*)"', found["body"]))
    pictures = {Image.open(io.BytesIO(client.get(f"/{address}&k=3").data)).tobytes() for address in addresses}
    assert len(pictures) == count
    assert ("No singular vector" in found["head"]) == (count == 1)


def test_a_method_without_a_basis_says_so(scheduler):
    assert "FISTA builds no Krylov basis" in tile(scheduler, "n=32&methods=fista")["body"]
