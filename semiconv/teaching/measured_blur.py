"""A blurred photo that is uploaded with its point spread function."""

from typing import IO

import numpy as np

from problems import Convolution
from problems.files import LinearSystem, read_image
from problems.files.psf import read_psf
from semiconv.link import query
from semiconv.teaching.photos import STEPS, most_steps, suitable_boundary
from semiconv.uploads.store import UploadStore


def store_photo_with_psf(store: UploadStore, image: IO[bytes], psf: IO[bytes]) -> dict[str, object]:
    """Store the two as one system. Its query has the values that suit any photo that is already blurred."""
    photo = read_image(image)
    kernel, notes = read_psf(psf, photo)
    pixels = np.atleast_3d(photo.pixels if photo.colour is None else photo.colour)
    rows, columns, planes = pixels.shape
    boundary = suitable_boundary(photo.pixels)
    A = Convolution(kernel, (rows, columns), boundary, planes)
    notes = [*photo.notes, *notes, f"The boundary is {boundary}."]
    upload_id = store.save(LinearSystem(A, pixels.ravel(order="F").astype(float), None, tuple(notes)))
    steps = min(STEPS, most_steps((rows, columns), planes))
    given = query.with_changes({}, problem="upload", upload=upload_id, methods="lsqr", steps=steps)
    return {"query": query.join(given), "notes": notes}
