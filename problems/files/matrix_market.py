"""Matrix Market files."""

import re
from io import BytesIO

import numpy as np
from scipy import sparse
from scipy.io import mminfo, mmread

from problems.files.cells import check_last_number
from problems.files.checks import as_numbers
from problems.files.errors import BAD_INDICES, UnreadableFile, check_dense, check_nonzeros, check_sides, quote
from problems.files.system import Matrix

MATRIX_MARKET = re.compile(r"\s*%%?matrixmarket(?P<kind>.*)(?:\n\s*+%.*)*+\s*(?P<size>.*)", re.IGNORECASE)
NUMBER = rb"-?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|nan|inf|infinity)"
COMMENTS_AND_BLANKS = re.compile(rb"(?:\n *+(?:%.*)?(?=\n))++")
FLOAT_INDICES = re.compile(rb"\n *+(?!\d++ +\d++\s)(%b) +(%b)(?=\s)" % (NUMBER, NUMBER))
PLAIN_LETTERS = bytes.maketrans(b"\t\fDdEINFATY", b"  eeeinfaty")
MIRROR_SIGN = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def read_matrix_market(text: str, head: re.Match[str]) -> Matrix:
    # SciPy would cut 1e3 to 1 in a file of integers.
    header = f"%%MatrixMarket {re.sub('(unsigned-)?integer', 'real', head['kind'].lower())}\n{head['size']}"
    try:
        height, width, count, layout, field, symmetry = mminfo(BytesIO(f"{header}\n".encode()))
    except ValueError:
        raise UnreadableFile("Its Matrix Market header is cut off or not valid. Save it again.") from None
    sign = MIRROR_SIGN[symmetry]
    values = {"pattern": 0, "complex": 2}.get(field, 1)  # on each line
    if layout == "coordinate":
        check_sides((height, width))
        check_nonzeros(max(count, 2 * count - height) if sign else count)
        file = BytesIO(header.replace(symmetry, "general").encode() + clean_entries(text, head.end(), count, 2, values))
        try:
            stored = mmread(file, spmatrix=False)
        except ValueError:
            raise UnreadableFile(BAD_INDICES) from None
        return mirror_triangle(as_numbers(stored), sign)
    check_dense((height, width))
    entries = clean_entries(text, head.end(), (count + sign * height) // 2 if sign else count, 0, values)
    matrix = as_numbers(mmread(BytesIO(header.encode() + entries)))
    if not matrix.all():  # SciPy drops the sign of a zero, on which an upload's link depends
        np.copysign(matrix, mmread(BytesIO(header.encode() + entries.replace(b"0", b"1"))).real, out=matrix)
    return matrix


def clean_entries(text: str, start: int, count: int, indices: int, values: int) -> bytes:
    """The lines from `start` on, made safe for SciPy, which reads 1,5 as 1 and 1.5D-3 as 1.5, and pads a cut array."""
    lines = text[start:].encode(errors="replace").translate(PLAIN_LETTERS) + b"\n"
    lines = COMMENTS_AND_BLANKS.sub(b"", lines).replace(b" +", b" ").replace(b"\n+", b"\n")
    if indices:
        lines = FLOAT_INDICES.sub(lambda pair: b"\n%.17g %.17g" % (float(pair[1]), float(pair[2])), lines)
    entry = b" +".join([rb"0*+[1-9]\d*+"] * indices + [NUMBER] * values)
    if fault := re.search(rb"\n(?! *+%b *+\n)(.+)" % entry, lines):
        form = "two indices that count from 1, and a plain value" if indices else "a plain value"
        raise UnreadableFile(f"{quote(fault[1].decode())} should be {form}. The file is cut off or damaged.")
    if (found := lines.count(b"\n") - 1) != count:
        cause = "cut off" if found < count else "too long"
        raise UnreadableFile(f"The file is {cause}: it has {found:,} of its {count:,} entries. Save or copy it again.")
    if count and not text.endswith("\n"):
        check_last_number([line.split()[-1].decode() for line in lines.rsplit(b"\n", 20)[1:-1]])
    return lines


def mirror_triangle(triangle: Matrix, sign: int) -> Matrix:
    """The whole matrix, from one triangle. `sign` is 1 if it is symmetric, −1 if skew, and 0 if it is whole already."""
    if not sign:
        return triangle
    mirror = (triangle - sparse.diags_array(triangle.diagonal())).T.tocsr()
    if triangle.multiply(mirror).count_nonzero():
        raise UnreadableFile("Its header says symmetric, but it lists both triangles. Mark it as general.")
    return triangle + sign * mirror
