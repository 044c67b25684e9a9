"""Workspaces as toolboxes leave them, and tables as instruments write them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems import add_noise, gravity
from problems.files import LinearSystem, UnreadableFile, write_bundle
from problems.files.table import read_table
from tests.files.writing import DATA, mat, mat73, npy, npz, read, workbook

WORKSPACES = DATA.parent / "workspaces"
PROBLEM = gravity(12)
A, X_TRUE, EXACT = PROBLEM.A, PROBLEM.x_true, PROBLEM.b
NOISY = add_noise(EXACT, 0.01)
X = np.outer(X_TRUE, [0.5, 0.9, 1.2])
TIMES = 0.25 + 2.5 * np.arange(12)
DECAY = 50 * np.exp(-TIMES / 4) + 5 * np.exp(-TIMES / 40)


def as_arrays(variables):
    return {
        name: as_arrays(each) if isinstance(each, dict) else np.array(each, float) for name, each in variables.items()
    }


def sample(name):
    return (WORKSPACES / name).read_bytes()


def test_the_sample_workspaces():
    assert "“X_lsqr”, “Xcgls”, which may be iterates" in read(bundle=sample("X_with_suffix.mat")).notes[-1]
    assert read(bundle=sample("flat_picture.mat")).x_shape == (12, 12)
    assert read(bundle=sample("time_beside_b.mat")).b[0] == pytest.approx(54.51, abs=0.005)
    for name in "with_remarks.csv", "signal_time.csv":
        assert read(A=sample("A.csv"), b=sample(name)).b[0] == pytest.approx(54.51386)


@pytest.mark.parametrize("write", [mat, mat73, npz])
@pytest.mark.parametrize(
    "variables",
    [
        {"A": A, "x": X_TRUE, "b": EXACT, "bn": NOISY},
        {"A": A, "x": X_TRUE, "b": EXACT.astype(np.float32), "b_noise": NOISY - EXACT, "b_noisy": NOISY},
        {"A": A, "x": X_TRUE, "b_exact": EXACT, "bn": NOISY},
        {"G": A, "m": X_TRUE, "d": EXACT, "dn": NOISY},
        {"A": A, "x": X_TRUE, "b": NOISY, "bn": add_noise(EXACT, 0.2)},
        {"A": A, "x": X_TRUE, "b": NOISY, "b_exact": EXACT},
    ],
)
def test_the_noisy_b_is_the_data(write, variables):
    system = read(bundle=write(**variables, X=X))
    assert np.array_equal(system.b, NOISY) and len(system.iterates) == 3


def test_a_normalized_b_named_bn_is_not_the_data():
    assert np.array_equal(read(bundle=mat(A=A, x=X_TRUE, b=EXACT, bn=EXACT / np.linalg.norm(EXACT))).b, EXACT)


@pytest.mark.parametrize("write", [mat, mat73])
@pytest.mark.parametrize(
    ("variables", "steps"),
    [
        ({"K": [5, 10, 40]}, [5, 10, 40]),
        ({"info": {"itersaved": [5, 10, 40]}}, [5, 10, 40]),
        ({"K": [5, 10, 40, 80], "info": {"saved_iterations": [5, 10, 33]}}, [5, 10, 33]),
        ({"K": [5, 10, 40], "other": {"saved_iterations": [1, 2, 3, 4]}}, [5, 10, 40]),
        ({"K": [0, 10, 40]}, [10, 40]),
        *(({"K": K}, None) for K in ([1, 2, 3], [1, 2, 3, 4], 3, [9, 5, 1], [0.5, 1, 1.5], np.eye(12))),
    ],
)
def test_the_columns_are_the_steps_that_were_saved(write, variables, steps):
    system = read(bundle=write(A=A, b=NOISY, X=X, **as_arrays(variables)))
    assert np.array(system.iterate_steps).tolist() == steps
    assert np.array_equal(system.iterates, X.T[-len(steps or X.T) :] if steps else X.T)


def test_a_list_of_steps_that_does_not_fit_gets_a_note():
    assert "“K” is no list of 3 rising steps" in read(bundle=mat(A=A, b=NOISY, X=X, K=[5, 10])).notes[-1]


def test_a_divergence_cuts_the_steps_too():
    system = read(bundle=mat(A=A, b=NOISY, X=X * [1, 1, np.nan], K=[5, 10, 40]))
    assert system.iterate_steps.tolist() == [5, 10] and "Step 40" in system.notes[-1]


@pytest.mark.parametrize("file_format", ["npz", "mat"])
@pytest.mark.parametrize("steps", [[5, 20], [7]])
def test_a_bundle_keeps_the_steps(file_format, steps):
    system = LinearSystem(A, NOISY, None, iterates=X.T[: len(steps)], iterate_steps=np.array(steps))
    assert read(bundle=write_bundle(system, {}, file_format)).iterate_steps.tolist() == steps


@pytest.mark.parametrize("file_format", ["npz", "mat"])
def test_version_3_of_the_bundle_opens_whole(file_format):
    system = read(bundle=(DATA / f"bundle-v3-steps.{file_format}").read_bytes())
    assert (system.A.tolist(), system.b.tolist(), system.settings) == ([[2, 0.5], [0.5, 0]], [1, 2], "steps=20")
    assert (system.iterates.tolist(), system.iterate_steps.tolist()) == ([[1, 0], [4, -14]], [5, 20])


@pytest.mark.parametrize(
    ("more", "name"),
    [
        ({"X_sirt": X}, "X_sirt"),
        ({"X_all": np.array([X_TRUE, "a"], object)}, "X_all"),
        ({"history": X.T}, "history"),
        ({"frames": X.reshape(3, 4, 3)}, "frames"),
        ({"out": {"X": X}}, "out.X"),
        ({"X": X, "iterates": X.T}, "X"),
    ],
)
def test_no_array_that_could_be_iterates_is_dropped_without_a_note(more, name):
    assert f"“{name}”, which may be iterates" in read(bundle=mat(A=A, b=NOISY, **more)).notes[-1]


def test_other_arrays_need_no_note():
    assert read(bundle=mat(A=A, b=NOISY, x=X_TRUE, t=TIMES, picture=np.ones((3, 4)), L=np.eye(5))).notes == ()


def test_the_shapes_of_pictures_come_from_probinfo():
    tall = np.vstack([A, A[:3]])
    system = read(bundle=mat(A=tall, b=tall @ X_TRUE, ProbInfo={"xSize": [3, 4], "bSize": [5, 3]}))
    assert (system.x_shape, system.b_shape) == ((3, 4), (5, 3))
    wrong = read(bundle=mat(A=A, b=NOISY, ProbInfo={"xSize": [3, 5]}))
    assert wrong.x_shape is None and "Left out “ProbInfo.xSize”" in wrong.notes[-1]


@pytest.mark.parametrize("b", [NOISY, DECAY])
@pytest.mark.parametrize("arrange", [np.column_stack, np.array, lambda pair: np.column_stack(pair[::-1])])
def test_a_grid_beside_b_is_skipped_in_an_array_as_in_a_table(b, arrange):
    pair = arrange([TIMES, b])
    text = "\n".join(",".join(map(repr, row)) for row in pair.tolist()).encode()
    for files in {"bundle": mat(A=A, b=pair)}, {"A": npy(A), "b": npy(pair)}, {"A": npy(A), "b": text}:
        system = read(**files)
        assert np.array_equal(system.b, b) and "grid" in system.notes[0]


def test_two_decays_are_two_right_hand_sides():
    assert np.array_equal(read(bundle=mat(A=A, b=np.c_[DECAY, DECAY + 1])).b, DECAY)


COLUMNS = {
    "Time (s)": [f"{t:.2f}" for t in TIMES**1.5],
    "signal": [f"{value:.4f}" for value in DECAY],
    "remark": ["checked", "", "run 2", "-", "25 °C", *["ok"] * 7],
    "when": [f"2024-03-01 12:00:{second:02}" for second in range(12)],
}


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.permutations(list(COLUMNS)), st.sampled_from(",;\t"))
def test_times_and_words_are_skipped_wherever_they_stand(names, delimiter):
    columns = {name: COLUMNS[name] for name in names}
    if names.index("remark") < min(names.index("signal"), names.index("Time (s)")):
        columns["remark"] = ["ok"] * 12  # as labels, they may not mark a missing value
    text = "".join(delimiter.join(row) + "\n" for row in [names, *zip(*columns.values(), strict=True)])
    vectors = [each.values.ravel() for each in read_table(text, "b") if each.values.size == 12]
    assert vectors[0].tolist() == list(map(float, COLUMNS["signal"]))


@pytest.mark.parametrize(
    "text",
    [
        "time,signal\n0,8\n1,4\n3,2\n7,1\n",
        "0.0,8\n1,4\n3,2\n7,1\n",
        "station,time\n10,8\n20,4\n30,2\n40,1\n",
        "Gain,10,dB\nRate,100,Hz\nt,b\n0,8\n1,4\n2,2\n3,1\n",
        "t,b\n0,8\n1,4\n2,2\n3,1\nmean,4.25,mV\nsd,2.9,mV\n",
        "4 rows\n1 column\n8\n4\n2\n1\n",
        "8,ok\n4,ok\n2,ok\n1,ok\n",
    ],
)
def test_neither_a_decay_nor_a_preamble_misleads(text):
    assert read(A=npy(np.eye(4)), b=text.encode()).b.tolist() == [8, 4, 2, 1]


def test_words_in_a_workbook_or_beside_a_matrix_are_skipped():
    rows = "".join(f"{row[0]},first,{row[1]},fine\n" for row in A[:, :2].round(6)).encode()
    assert np.array_equal(read(A=rows, b=npy(NOISY)).A, A[:, :2].round(6))
    sheet = np.array([[value, "ok"] for value in NOISY.round(6).tolist()], object)
    assert np.array_equal(read(A=npy(A), b=workbook(Sheet1=sheet)).b, NOISY.round(6))


@pytest.mark.parametrize("cell", ["54 mV", "overload", "[5.]"])
def test_times_beside_words_alone_are_not_b(cell):
    with pytest.raises(UnreadableFile, match=r"^b: "):
        read(A=npy(A), b="".join(f"{t},{cell}\n" for t in TIMES).encode())
