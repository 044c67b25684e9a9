"""Text gives the numbers of the clean file, or a message that names the cause."""

from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.files import UnreadableFile, read_system

A = np.array([[1.5, -2.25, 0.001], [4.0, 5.5, 6.0], [7.0, 8.0, -9.75]])
B = np.array([0.5, -2.0, 3.25])
CLEAN = "1.5,-2.25,0.001\n4,5.5,6\n7,8,-9.75\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(**texts):
    files = {"A": CLEAN, "b": "0.5\n-2\n3.25\n"} | texts
    return read_system({key: BytesIO(t.encode() if isinstance(t, str) else t) for key, t in files.items() if t})


def labelled(labels, text=CLEAN):
    return "".join(label + line for label, line in zip(labels, text.splitlines(keepends=True), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.strip(),
        SEMICOLONS,
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", "\xa0").encode("cp1252"),
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", " "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n,,,,\n"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("0.001", "1.0D-3"),
        CLEAN.replace("0.001", "0.1-002"),
        CLEAN + "\x1a",
        "# made by savetxt\n% and MATLAB\n" + CLEAN,
        '"1,5","-2,25","0,001"\n"4","5,5","6"\n"7","8","-9,75"\n',
        "[[ 1.5 -2.25 0.001]\n [ 4. 5.5 6.]\n [ 7. 8. -9.75]]",
        "[1.5 -2.25 0.001;\n 4 5.5 6;\n 7 8 -9.75];",
        labelled([",,"] * 3),
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
)
def test_spellings_of_one_matrix(text):
    system = read(A=text)
    assert np.array_equal(system.A, A)
    assert system.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "Kernel; run 3, March\n\nc1,c2,c3\n" + CLEAN,
        "Größe\n".encode("cp1252") + SEMICOLONS.encode(),
        "sep=;\n" + SEMICOLONS,
        "Run 3\n" + CLEAN.replace(",", " "),
        "3 x 3 matrix\n" + CLEAN.replace(",", " "),
        "Size 3 by 3\n" + CLEAN.replace(",", " "),
        "col 1 col 2 col 3\n" + CLEAN.replace(",", " "),
        "Matrix,,\n" + CLEAN,
        "t=0.1,t=0.2,t=0.3\n" + CLEAN,
        CLEAN + "Source: the lab\n",
        labelled(["r1,", "r2,", "r3,"]),
        labelled(["row 1\t", "row 2\t", "row 3\t"], CLEAN.replace(",", "\t")),
        labelled(["row 1 ", "row 2 ", "row 3 "], CLEAN.replace(",", " ")),
        labelled(['"a, b",', '"c",', '"d",']),
        labelled(["2024-01-01,", "2024-01-02,", "2024-01-03,"]),
        labelled(["01.02.2024;", "02.02.2024;", "03.02.2024;"], SEMICOLONS),
        "name,a,b,c\n" + labelled(["r1,", "r2,", "r3,"]),
        ",0.1,0.2,0.3\n" + labelled(["r1,", "r2,", "r3,"]),
        ",0,1,2\n" + labelled(["0,", "1,", "2,"]),
        ",0,1,2\n" + labelled(["10,", "20,", "30,"]),
        "\t0\t1\t2\n" + labelled(["0\t", "1\t", "2\t"], CLEAN.replace(",", "\t")),
        "   0 1 2\n" + labelled(["0 ", "1 ", "2 "], CLEAN.replace(",", " ")),
        "0,1,2\n" + CLEAN,
        labelled(["0,", "1,", "2,"]),
        labelled(["1,", "2,", "3,"]),
        "id,a,b,c\n" + labelled(["7,", "9,", "12,"]),
        '"","V1","V2","V3"\n' + labelled(['"1",', '"2",', '"3",']),
        '"V1" "V2" "V3"\n' + labelled(['"1" ', '"2" ', '"3" '], CLEAN.replace(",", " ")),
    ],
)
def test_titles_headers_and_labels_are_skipped_with_a_note(text):
    system = read(A=text)
    assert np.array_equal(system.A, A)
    assert [note[:10] for note in system.notes] == ["A: Skipped"]


@pytest.mark.parametrize(
    "text",
    [
        "0.5,-2,3.25",
        "0.5 -2 3.25\n",
        "0,5;-2;3,25",
        "0,5\n-2\n3,25\n",
        "0,5\n-2,0\n3,25\n",
        "b, in mm\n0,5\n-2,0\n3,25\n",
        "b\n0.5\n-2\n3.25\n",
        "Run 3\n0.5\n-2\n3.25\n",
        "b,0.5,-2,3.25\n",
        "Data of run 3\n0.5 -2 3.25\n",
        "b =\n\n  0.5\n  -2\n  3.25\n",
        "0\n0.5\n-2\n3.25\n",
        ",0\n0,0.5\n1,-2\n2,3.25\n",
        "1,0.5\n2,-2\n3,3.25\n",
        "0,1,2\n0.5,-2,3.25\n",
        ",0,1,2\n0,0.5,-2,3.25\n",
    ],
)
def test_spellings_of_one_vector(text):
    assert np.array_equal(read(b=text).b, B)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN[:-7], "Line 3 has 2 numbers.*cut off"),
        (CLEAN.replace("5.5", ""), "Line 2: A cell is empty"),
        (CLEAN.replace("1.5", ""), "Line 1: A cell is empty"),
        (CLEAN.replace("1.5", "1.5O"), "Line 1: “1.5O” is not a number"),
        (CLEAN.replace("1.5", "oops"), "Line 1: “oops” is not a number"),
        (CLEAN.replace("1.5", "#N/A"), "Line 1: “#N/A” marks a missing value"),
        (CLEAN.replace("7", "#DIV/0!"), "Line 3: .* missing value"),
        ("1.0D+00-2.0D+00\n3.0D+00 4.0D+00\n", "Line 1: .* not a number"),
        (CLEAN.replace("5.5", "5_5"), "not a number"),
        (CLEAN.replace("5.5", "NaN"), "NaN or infinity, first at row 2, column 2"),
        (CLEAN.replace("5.5", "1e999"), "infinity"),
        (CLEAN.replace("5.5", "1+2i"), "complex"),
        ("(1+2j) (3+0j)\n(1+2j) (3+0j)\n", "complex"),
        (SEMICOLONS.replace("5,5", "1.234,5"), "thousands separator"),
        (SEMICOLONS.replace("5,5", "1.234"), "decimal mark is unclear"),
        (labelled(["1 000,5;", "2 000,5;", "3 000,5;"], SEMICOLONS), "thousands separator"),
        ("1,234\t5\t6\n7\t8\t9\n1\t2\t2,500\n", "decimal mark or a thousands separator"),
        (CLEAN + "Second table\n" + CLEAN, "Line 4: .* between rows"),
        ("Nothing but words\n", "No rows of numbers"),
        ("1,0.5,2.5\n2,3.5,4.5\n3,5.5,7\n".replace("\n", ",9,9\n"), "numbering or data"),
        (labelled(["1,", "2,", "3,"], "5,6,9\n7,8,2\n4,4,1\n"), "numbering or data"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(UnreadableFile, match=f"^A: .*{cause}"):
        read(A=text)


def test_a_vector_of_two_whole_numbers_to_a_line_is_ambiguous_only_if_the_first_count():
    with pytest.raises(UnreadableFile, match="decimal comma, or be a row number"):
        read(b="0,5\n1,7\n2,3\n")
    assert read(b=",0\n0,5\n1,7\n2,3\n").b.tolist() == [5, 7, 3]


@pytest.mark.parametrize("text", ["0,1,2\n1,0,1\n2,1,0\n", "1,2,3\n2,5.5,6\n3,8,9.5\n"])
def test_a_square_matrix_that_starts_by_counting_is_data(text):
    system = read(A=text, b="0\n1\n2\n")
    assert np.array_equal(system.A, np.loadtxt(text.splitlines(), delimiter=","))
    assert system.b.tolist() == [0, 1, 2]
    assert "A: The first row counts up by one, and was read as data. If that is wrong, remove it." in system.notes


def test_a_mismatch_tells_what_was_skipped():
    with pytest.raises(UnreadableFile, match=r"^b: It has 2 entries.*b: Skipped the heading"):
        read(b="about 0.5\n-2\n3.25\n")


def test_pandas_headers_on_both_files_are_not_taken_for_an_extra_equation():
    system = read(A="0,1,2\n" + CLEAN, b="0\n0.5\n-2\n3.25\n")
    assert np.array_equal(system.A, A)
    assert np.array_equal(system.b, B)


def test_x_decides_whether_a_counting_column_is_data():
    text = "1,0.5\n2,3.5\n3,5.5\n"
    assert read(A=text, x="1 1").A.shape == (3, 2)
    assert read(A=text, x="1.5").A.shape == (3, 1)


def test_a_cut_inside_the_last_number_is_noticed():
    file = BytesIO()
    np.savetxt(file, A / 1000)
    assert np.array_equal(read(A=file.getvalue().strip()).A, A / 1000)
    with pytest.raises(UnreadableFile, match="cut off"):
        read(A=file.getvalue()[:-2])


def test_quoted_text_is_short():
    with pytest.raises(UnreadableFile) as refusal:
        read(A=CLEAN.replace("5.5", "x" * 10_000))
    assert len(str(refusal.value)) < 150


@given(
    shape=st.tuples(st.integers(2, 6), st.integers(2, 6)),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,"]),
    style=st.sampled_from(["%r", "%.17e", "%.17E"]),
    title=st.sampled_from(["", "My matrix, 2nd try\n", "\n\n"]),
    has_header=st.booleans(),
    has_labels=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_habits_combine(shape, marks, style, title, has_header, has_labels, newline, encoding):
    matrix = np.random.default_rng(shape).standard_normal(shape)
    rows = [[(style % value).replace(".", marks[1]) for value in row] for row in matrix.tolist()]
    rows = [[f"c{j}" for j in range(shape[1])]] * has_header + rows
    lines = [marks[0].join([f"r{i}"] * has_labels + row) for i, row in enumerate(rows)]
    text = (title + "\n".join(lines)).replace("\n", newline)
    assert np.array_equal(read(A=text.encode(encoding), b="1.5 " * shape[0]).A, matrix)
