"""Our own parsers and guards, on seeded damage. They run in this process, so that a crash cannot pass as a refusal."""

import random
from contextlib import suppress
from io import BytesIO

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from problems.files import UnreadableFile
from problems.files.reader import assemble
from tests.files.test_layouts import HEADER, VALUES, A, T, boeing, csv
from tests.files.writing import DATA, dense, saved

SAMPLES = {
    "table": csv([["Title"], HEADER[:5], ["s", *"----"], *np.c_[T, A][:4, :5]]),
    "semicolons": b'sep=;\n;0;1;2\n0;"1,5";2;3\n1;4;5,5;6\n2;7;8;9,25\n',
    "triplets": b"3 3 4\n1 1 1.5\n2 2 2\n3 1 -1\n3 3 4\n",
    "market": saved(mmwrite, sparse.coo_array(A[:3, :3] + A[:3, :3].T), symmetry="symmetric"),
    "market array": saved(mmwrite, A[:3, :3] - A[:3, :3].T, symmetry="skew-symmetric"),
    "boeing": boeing("RSA", 3, 4, "1345\n1323\n" + VALUES + " 1.0 2.0-3.0\n", "F"),
    "octave": (DATA / "octave-workspace.txt").read_bytes(),
}
TOKENS = [*(bytes([byte]) for byte in b'\n\r\t ,;"#%-.e019\0\xff'), b"", b"nan", b"1e999", b"99999999999", b"\n\n"]
ROUNDS = 400


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start, source = draw.randrange(len(data) + 1), draw.randrange(len(data) + 1)
        patch = draw.choice(TOKENS) if draw.random() < 0.8 else data[source : source + 30]
        data = data[:start] + patch + data[start + draw.choice([0, 1, 1, 5, 40]) :]
    return data


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_sound_system_or_a_refusal(name):
    draw, read = random.Random(name), 0
    for _ in range(ROUNDS):
        with suppress(UnreadableFile):
            system = assemble({"A": BytesIO(damaged(SAMPLES[name], draw))})
            assert np.isfinite(dense(system.A @ np.ones(system.A.shape[1]))).all()
            assert np.isfinite(system.b).all()
            assert system.b.shape == system.A.shape[:1]
            read += 1
    assert 0 < read < ROUNDS
