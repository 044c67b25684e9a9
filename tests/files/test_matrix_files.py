"""Binary and Matrix Market files, as NumPy, SciPy, MATLAB and Octave write them."""

import gzip
import pickle
import struct
import zipfile
import zlib
from contextlib import suppress
from io import BytesIO

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite, savemat

from problems import shaw
from problems.files import MAX_BYTES, TooLarge, UnreadableFile, read_system
from tests.files.writing import dense, mat, mat73, npy, npz, read, saved, zipped

RANDOM = np.random.default_rng(0)
A = RANDOM.standard_normal((6, 4)) * (RANDOM.random((6, 4)) < 0.7)
X = RANDOM.standard_normal(4)
B = RANDOM.standard_normal(6)
OCTAVE = b"""# Created by Octave 9.2.0
# name: A
# type: matrix
# rows: 2
# columns: 2
 1 2.5
 3 4


# name: n
# type: scalar
2


# name: b
# type: sparse matrix
# nnz: 1
# rows: 2
# columns: 1
2 1 7


"""

DENSE = {
    "npy": npy(A),
    "npy by columns": npy(np.asfortranarray(A)),
    "npy big-endian": npy(A.astype(">f8")),
    "npy complex type": npy(A.astype(complex)),
    "npz unnamed": saved(np.savez_compressed, A),
    "npz by bzip2": zipped({"A.npy": npy(A)}, zipfile.ZIP_BZIP2),
    "mat": mat(K=A),
    "mat complex type": mat(A=A.astype(complex)),
    "mat v7": saved(savemat, {"A": A}, do_compression=True),
    "mat v4": saved(savemat, {"A": A}, format="4"),
    "mat v7.3": mat73(A=A),
    "market": saved(mmwrite, A),
    "gzipped text": gzip.compress(saved(np.savetxt, A), mtime=0),
}
SPARSE = {
    **{
        f"npz {kind}": saved(sparse.save_npz, sparse.csr_array(A).asformat(kind))
        for kind in ("csr", "csc", "coo", "dia")
    },
    "npz bsr": saved(sparse.save_npz, sparse.bsr_array(A, blocksize=(3, 2))),
    "sparse mat": mat(A=sparse.csc_array(A)),
    "sparse mat v7": saved(savemat, {"A": sparse.csc_array(A)}, do_compression=True),
    "sparse mat v4": saved(savemat, {"A": sparse.csc_array(A)}, format="4"),
    "sparse mat v7.3": mat73(A=sparse.csc_array(A)),
    "sparse market": saved(mmwrite, sparse.coo_array(A)),
    "gzipped market": gzip.compress(saved(mmwrite, sparse.coo_array(A)), mtime=0),
}
FILES = DENSE | SPARSE


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_system(name):
    system = read(A=FILES[name], b=mat(b=B[:, None]), x=saved(mmwrite, X[:, None]))
    assert type(system.A) is (np.ndarray if name in DENSE else sparse.csr_array)
    assert system.A.dtype == np.float64
    assert np.array_equal(dense(system.A), A)
    assert np.array_equal(system.b, B)
    assert np.array_equal(system.x_true, X)
    assert system.notes == ()


@pytest.mark.parametrize("name", FILES)
def test_a_cut_off_file_is_refused(name):
    for length in range(1, len(FILES[name]) - 25, 97 if "7.3" in name else 7):
        with pytest.raises(UnreadableFile, match=r"^(A|b): "):
            read(A=FILES[name][:length], b=npy(B))
    with pytest.raises(UnreadableFile, match="cut off"):
        read(A=FILES[name][:-25], b=npy(B))


@pytest.mark.parametrize("name", [*FILES, "octave"])
@given(edits=st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 255)), min_size=1, max_size=3))
def test_damage_raises_nothing_but_a_refusal(name, edits):
    data = bytearray(FILES.get(name, OCTAVE))
    for place, byte in edits:
        data[place % len(data)] = byte
    with suppress(UnreadableFile):
        system = read(A=data, x=npy(X))
        assert np.isfinite(system.b).all()


@pytest.mark.parametrize("field", ["bundle", "A"])
def test_a_matlab_workspace_just_works(field):
    problem = shaw(64)
    workspace = {"A": problem.A, "b": problem.b[:, None], "x": problem.x_true[:, None], "n": 64, "name": "shaw"}
    clutter = {"settings": {"tol": 1e-3}, "roots": np.array([1j]), "cells": np.array([1, "a"], dtype=object)}
    system = read(**{field: saved(savemat, workspace | clutter, do_compression=True)})
    assert np.array_equal(system.A, problem.A)
    assert np.array_equal(system.b, problem.b)
    assert np.array_equal(system.x_true, problem.x_true)
    assert (system.notes, system.settings) == ((), "")


def test_octave_text():
    system = read(bundle=OCTAVE)
    assert (system.A.tolist(), system.b.tolist(), system.x_true) == ([[1, 2.5], [3, 4]], [0, 7], None)


@pytest.mark.parametrize("layout", [np.array, sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
def test_matrix_market_triangles_are_mirrored(layout, symmetry, sign):
    matrix = A[:4] + sign * A[:4].T
    assert np.array_equal(dense(read(A=saved(mmwrite, layout(matrix), symmetry=symmetry), b=npy(X)).A), matrix)


@pytest.mark.parametrize(
    "text",
    [
        "coordinate real general\n2 1 2\n1 1 1.5D-3\n2 1 2d0 ",
        "coordinate integer general\n2 1 2\n1 1 15e-4\n2 1 2",
        "Coordinate Real General\n% remark\n\n2 1 2\n+1\t1\t+.0015\n\n% remark\n2 1 2.",
        "coordinate real general\n2 1 2\n1.0e+00 1.0e+00 1.5e-03\n2.0e+00 1.0e+00 2.0e+00",
        "array real general\n2 1\n1.5D-3\n+2",
    ],
)
def test_matrix_market_that_scipy_alone_would_misread_or_refuse(text):
    assert dense(read(A=market(text)[:-1], b=b"1 2").A).tolist() == [[0.0015], [2]]


def test_matrix_market_keeps_the_sign_of_a_zero_and_so_the_link():
    matrix = -np.eye(4)
    assert read(A=saved(mmwrite, matrix), b=npy(X)).A.tobytes() == matrix.tobytes()


@pytest.mark.parametrize("name", ["x", "X", "x_true", "xtrue", "xTrue", "x_exact"])
def test_without_b_it_is_computed_from_x(name):
    system = read(bundle=npz(a=A, **{name: X}))
    assert np.array_equal(system.b, A @ X)
    assert system.notes == ("No b was given, so b = Ax.",)


def test_a_choice_among_names_is_told():
    system = read(bundle=npz(A=A, b=B, b_exact=A @ X, x=2 * X, x_true=X))
    assert np.array_equal(system.b, B)
    assert np.array_equal(system.x_true, X)
    assert system.notes == ("b: Took “b” as b, and left out “b_exact”.", "x: Took “x_true” as x, and left out “x”.")


def test_a_file_for_b_takes_the_place_of_the_variable():
    system = read(A=mat(A=A, b=B, x=X), b=npy(2 * B))
    assert np.array_equal(system.b, 2 * B)
    assert np.array_equal(system.x_true, X)


def csr_parts(**changes):
    return npz(**{"format": "csr", "shape": [2, 2], "data": [1, 2], "indices": [0, 1], "indptr": [0, 1, 2]} | changes)


def market(text):
    return f"%%MatrixMarket matrix {text}\n".encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (npy(np.where(A == 0, np.nan, A)), "NaN"),
        (mat(A=sparse.csc_array([[1, 0], [0, np.inf]])), "infinity, first at row 2, column 2"),
        (npy(A * 1j), "complex"),
        (mat(A=A + 1j), "complex"),
        (mat(A=sparse.csc_array(A * 1j)), "complex"),
        (saved(savemat, {"A": sparse.csc_array(A * 1j)}, format="4"), "complex"),
        (saved(mmwrite, A * 1j), "complex"),
        (npy(0 * A), "all zeros"),
        (npy(1e70 * A), "outside 1e-60 to 1e60"),
        (npy(1e-70 * A), "outside 1e-60 to 1e60"),
        (npy(np.ones((2, 3, 4))), "2 × 3 × 4"),
        (npy(np.ones((0, 4))), "empty"),
        (npy("words"), "text"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "cut off"),
        (mat(A=np.array([A, "a"], dtype=object)), "cell array"),
        (mat(K=A, L=A), "No variable is named A. It holds “K”, “L”"),
        (npz(A=A, xtrue=X, x_exact=X), "“xtrue”, “x_exact” could each be x"),
        (npz(A_left=A, A_right=A), "square and symmetric"),
        (npz(A=A, semiconv_bundle=99), "newer release"),
        (pickle.dumps(A), "pickled"),
        (npz(A=sparse.csr_array(A)), "pickled.*save_npz"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "spreadsheet.*CSV"),
        (zipped({"A.csv": "1"}), "Unpack it"),
        (saved(Image.new("L", (4, 4)).save, "PNG"), "image, not a matrix"),
        (bytes(range(256)), "format that is not known"),
        (csr_parts(indices=[0, 2]), "indices"),
        (csr_parts(indices=[0, -1]), "indices"),
        (csr_parts(indices=[0, 2**32]), "damaged"),
        (csr_parts(indptr=[0, 9, 2]), "indices"),
        (market("coordinate real general\n2 2 1\n3 1 1.5"), "indices"),
        (market("coordinate real general\n2 2 1\n0 1 1.5"), "count from 1"),
        (market("coordinate real general\n2 2 1\n1 1 1,5"), "“1 1 1,5”"),
        (market("coordinate real general\n2 2 2\n1 1 1.5"), "cut off: it has 1 of its 2"),
        (market("coordinate real general\n2 2 1\n1 1.5 1"), "“1 1.5 1”"),
        (market("coordinate real general\n2 2 1\n1 1 1 7"), "“1 1 1 7”"),
        (market("array real symmetric\n2 2\n1\n2"), "cut off: it has 2 of its 3"),
        (market("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1"), "both triangles"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_has_its_message(data, cause):
    with pytest.raises(UnreadableFile, match=f"^A: .*{cause}"):
        read(A=data, b=npy(B))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"A": npy(A), "b": npy(X)}, "b: It has 4 entries, but A is 6 × 4.*transposed"),
        ({"A": npy(A), "x": npy(X[:3])}, "x: It has 3 entries, but A is 6 × 4, so it needs 4"),
        ({"A": npy(A), "b": npy(A)}, "b: Its size is 6 × 4"),
        ({"A": npy(A), "b": npy(0 * B)}, "b: It is all zeros"),
        ({"A": npy(np.ones((2, 2))), "x": npy([1, -1])}, "b = Ax: It is all zeros"),
        ({"bundle": npz(A=A, y=B)}, "bundle: No variable is named b or x"),
        ({"b": npy(B)}, "Send the file A"),
        ({"bundle": npz(A=A, b=B), "x": npy(X)}, "Send the file A"),
    ],
)
def test_files_that_do_not_belong_together(files, message):
    with pytest.raises(UnreadableFile, match=f"^{message}"):
        read(**files)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").mkdir, ()

    trap = np.array([Trap()], dtype=object)
    for data in npy(trap), npz(A=trap), pickle.dumps(trap):
        with pytest.raises(UnreadableFile, match="pickled"):
            read(A=data, b=npy(B))
    assert read(bundle=npz(A=A, b=B, settings=trap, other=trap)).settings == ""
    assert not (tmp_path / "sprung").exists()


def claiming_npy(shape):
    return saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


def claiming_hdf5(file):
    with h5py.File(file, "w") as hdf5:
        hdf5.create_dataset("A", (10**5, 10**5), "f8", chunks=(10, 10))


def claiming_mat(rows, columns):
    plain = mat(A=A)
    packed = zlib.compress(plain[128:].replace(struct.pack("<2i", 6, 4), struct.pack("<2i", rows, columns)))
    return plain[:128] + struct.pack("<2I", 15, len(packed)) + packed


@pytest.mark.parametrize(
    "data",
    [
        claiming_npy((10**5, 10**5)),
        claiming_npy((2**20 + 1, 1)),
        zipped({"A.npy": claiming_npy((10**5, 10**5))}),
        zipped({"A.npy": b"\x93NUMPY\2\0\xff\xff\xff\xff"}),
        zipped({"format.npy": npy("csr"), "shape.npy": npy([9, 9]), "data.npy": claiming_npy((10**9,))}),
        claiming_mat(10**5, 10**5),
        saved(claiming_hdf5),
        csr_parts(shape=[2, 2**40]),
        market("array real general\n100000 100000"),
        market("coordinate real general\n9 9 1000000000"),
        market("coordinate real general\n2000000 9 1\n1 1 1"),
        npz(A_left=np.eye(1025, dtype=bool), A_right=np.eye(1025, dtype=bool)),
        gzip.compress(b"\n" * 2**22),
    ],
    ids=lambda data: "",
)
def test_a_claim_past_the_limits_is_refused(data):
    with pytest.raises(TooLarge, match=r"limit|too large|more than"):
        read(A=data, b=npy(B))


def test_a_gzip_bomb_is_refused():
    with pytest.raises(TooLarge, match="unpacks to more than"):
        read(A=gzip.compress(b"1 " * 2**20) * (MAX_BYTES // 2**21 + 1), b=npy(B))


def test_the_limit_on_bytes_is_for_all_files_together():
    class Half(BytesIO):
        def seek(self, *arguments):
            return MAX_BYTES // 2 + 1

    with pytest.raises(TooLarge, match="512 MB"):
        read_system({"A": Half(), "b": Half()})
