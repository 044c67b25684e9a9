"""Reading users' images and linear systems. A file's format is found from its content.

>>> from io import BytesIO
>>> system = read_system({"A": BytesIO(b"2;0,5\\n0,5;4\\n"), "x": BytesIO(b"2 4")})
>>> system.b
array([ 6., 17.])
"""

from problems.files.bundle import write_bundle
from problems.files.errors import MAX_BYTES, TooLarge, UnreadableFile
from problems.files.picture import Picture, read_image
from problems.files.reader import read_system
from problems.files.system import LinearSystem

__all__ = [
    "MAX_BYTES",
    "LinearSystem",
    "Picture",
    "TooLarge",
    "UnreadableFile",
    "read_image",
    "read_system",
    "write_bundle",
]
