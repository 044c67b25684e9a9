"""Telling a file's format from its content."""

import gzip
import io
import re
import zipfile

from problems.files.cells import decode_text, detect_encoding
from problems.files.errors import ADVICE, MAX_BYTES, MAX_VARIABLES, PICKLED, TooLarge, UnreadableFile, check_count
from problems.files.harwell_boeing import HARWELL_BOEING, harwell_boeing_variables
from problems.files.matlab import hdf5_variables, mat4_variables, mat5_variables
from problems.files.matrix_market import MATRIX_MARKET, read_matrix_market
from problems.files.numpy_files import npz_variables, read_npy
from problems.files.octave import OCTAVE, octave_variables
from problems.files.system import Variables
from problems.files.table import read_table
from problems.files.workbook import workbook_variables

IMAGE_SIGNATURE = rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|RIFF....WEBP|GIF8[79]a|BM....\0{4}|\0...ftyp"
IMAGE_SIGNATURE += rb"|P[1-6f]((\s|#[^\n]*+)++\d++){2}\s"
FITS_SIGNATURE = rb"SIMPLE  = +T"
FITS = (
    "It is a FITS file, which is not read. Convert it in Python with "
    'numpy.save("star.npy", astropy.io.fits.getdata("star.fits")), or save it as a TIFF from ImageJ or DS9.'
)
REFUSED_FORMATS = {
    FITS_SIGNATURE: FITS,
    rb"\Z": "The file is empty. Save it again.",
    rb"Octave-1-": "It is in Octave's own binary format. Save it again with save -v7 problem.mat A b x.",
    rb"\x80[\x02-\x05]|\(dp\d|cnumpy": PICKLED,
    rb"BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x8b|.{257}ustar": (
        "It is an archive. Unpack it, and upload the files inside."
    ),
}
BINARY_READERS = {
    rb"\x93NUMPY": lambda file: {"": lambda: read_npy(file)},
    rb"MATLAB 7\.3|(.{512})?\x89HDF": hdf5_variables,
    rb"MATLAB 5\.0 MAT-file|.{124}(\0\x01IM|\x01\0MI)": mat5_variables,
    # Version 4 has no signature, only a first header: type, rows, columns, whether complex, and the name's length.
    rb"[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[^\0]\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0": mat4_variables,
}


def gunzip(file: io.BytesIO) -> io.BytesIO:
    if not starts_with(file, rb"\x1f\x8b"):
        return file
    with file, gzip.open(file) as packed:
        if len(data := packed.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise TooLarge(f"It unpacks to more than the limit of {MAX_BYTES // 2**20} MB. {ADVICE}")
    return io.BytesIO(data)


def starts_with(file: io.BytesIO, signature: bytes) -> bool:
    return bool(re.match(signature, file.getvalue(), re.DOTALL))


def open_variables(file: io.BytesIO, role: str) -> Variables:
    """The variables of a file in any format. `role` says what it was sent as: "A", "b", "x" or "image"."""
    file = gunzip(file)
    for signature, message in REFUSED_FORMATS.items():
        if starts_with(file, signature):
            raise UnreadableFile(message)
    variables = binary_variables(file, role)
    variables = text_variables(file, role) if variables is None else variables
    check_count(len(variables), MAX_VARIABLES, "variables")
    return variables


def binary_variables(file: io.BytesIO, role: str) -> Variables | None:
    if starts_with(file, rb"PK\x03\x04|PK\x05\x06"):
        archive = zipfile.ZipFile(file)
        if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return npz_variables(archive)
    if starts_with(file, rb"PK\x03\x04|\xd0\xcf\x11\xe0"):
        file.seek(0)
        return workbook_variables(file, role)
    return next((read(file) for signature, read in BINARY_READERS.items() if starts_with(file, signature)), None)


def text_variables(file: io.BytesIO, role: str) -> Variables:
    if starts_with(file, IMAGE_SIGNATURE):
        raise UnreadableFile("It is an image, not a matrix. Upload it as an image, to blur or restore it.")
    head = file.read(4096)
    if re.search("[\0-\x08]", head.decode(detect_encoding(head), "replace")):
        raise UnreadableFile("The file is damaged, or in a format that is not known. Use .mat, .npz, .xlsx or text.")
    text = decode_text(file.getvalue())
    file.close()
    if header := MATRIX_MARKET.match(text):
        return {"": lambda: read_matrix_market(text, header)}
    if HARWELL_BOEING.match(text):
        return harwell_boeing_variables(text)
    return octave_variables(text) if OCTAVE.search(text, 0, 4096) else {"": lambda: read_table(text, role)}
