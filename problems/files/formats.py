"""Telling a matrix file's format from its content."""

import gzip
import re
from typing import IO, Any

from problems.files.errors import DAMAGED, PICKLED, TooLarge, UnreadableFile
from problems.files.limits import MAX_BYTES
from problems.files.lines import encoding_of
from problems.files.market import BANNER, read_market
from problems.files.mat4 import mat4_header, mat4_variables
from problems.files.mat5 import mat5_variables
from problems.files.numpy_files import SPREADSHEET, npz_variables, read_npy
from problems.files.octave import SIGNATURE, octave_variables
from problems.files.system import Reading, Variables
from problems.files.table import read_table

GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
ARCHIVE = "It is an archive. Unpack it, and upload the files inside."
REFUSED = {
    rb"MATLAB 7\.3|(.{512})?\x89HDF": (
        "It is a MATLAB v7.3 or HDF5 file, which cannot be read. "
        "Save it again with save('problem.mat', 'A', 'b', 'x', '-v7')."
    ),
    rb"Octave-1-": "It is in Octave's binary format. Save it again with save -v7 problem.mat A b x.",
    rb"\x80[\x02-\x05]|\(dp\d|cnumpy": PICKLED,
    rb"\xd0\xcf\x11\xe0": SPREADSHEET,
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|RIFF....WEBP|GIF8[79]a": (
        "It is an image, not a matrix. Upload it as an image, to blur or restore it."
    ),
    rb"BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x8b|.{257}ustar": ARCHIVE,
}


def open_contents(file: IO[bytes], is_vector: bool) -> Variables | list[Reading]:
    """The variables of a file that names them, or else the readings of its one matrix."""
    head = head_of(file)
    if head.startswith(GZIP):
        file = gunzipped(file)
        if (head := head_of(file)).startswith(ZIP):
            raise UnreadableFile(ARCHIVE)
    if not head:
        raise UnreadableFile("The file is empty. Save it again.")
    for signature, message in REFUSED.items():
        if re.match(signature, head, re.DOTALL):
            raise UnreadableFile(message)
    if head.startswith(b"\x93NUMPY"):
        return [Reading(read_npy(file))]
    if head.startswith(ZIP):
        return npz_variables(file)
    if head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5_variables(file)
    if head.startswith(b"MATLAB 5.0 MAT-file"):
        raise UnreadableFile(DAMAGED)
    if mat4_header(head):
        return mat4_variables(file)

    text = head.decode(encoding_of(head[:512]), "replace").lstrip("\ufeff")
    if re.search("[\0-\x08]", text):
        raise UnreadableFile(
            "The file is damaged, or in a format that is not known. Use .mat, .npz, .npy, Matrix Market or text."
        )
    if text.lstrip().lower().startswith((BANNER, BANNER[1:])):
        return [Reading(read_market(file))]
    return octave_variables(file) if SIGNATURE.search(text) else read_table(file, is_vector)


def head_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(4096)
    file.seek(0)
    return head


def gunzipped(file: IO[bytes]) -> IO[bytes]:
    """The unpacked file. It is run through once, since the size that gzip records cannot be trusted."""
    unpacked: Any = gzip.GzipFile(fileobj=file, mode="rb")
    if unpacked.seek(MAX_BYTES + 1) > MAX_BYTES:
        raise TooLarge(f"It unpacks to more than the limit of {MAX_BYTES // 2**20} MB. Save it as .mat or .npz.")
    return unpacked
