"""A blurred photo that is uploaded with its point spread function."""

from typing import IO

import numpy as np
from scipy.sparse.linalg import lsqr

from problems import Convolution
from problems.files import LinearSystem, read_image
from problems.files.psf import read_psf
from semiconv.link import query
from semiconv.teaching.photos import STEPS, most_steps, suitable_boundary
from semiconv.uploads.intake import answer
from semiconv.uploads.store import UploadStore
from solvers.linalg.basics import Array

TRIAL_SIDE, TRIAL_STEPS = 512, 12
"""The side of the photo's middle, and the steps of LSQR, with which each way round of the blur is tried."""
CLEARLY_LESS = 0.99
"""The ratio of two roughnesses that tells them apart. Texture is rough either way, so a photo shows only 1 or 2%."""
TURNED = "It was then turned by 180°."
TRY_TURNING = "Turned by 180°, as for a correlation, the blur gives a clearly sharper picture."


def store_photo_with_psf(store: UploadStore, image: IO[bytes], psf: IO[bytes]) -> dict[str, object]:
    """Store the two as one system. Its query has the values that suit any photo that is already blurred."""
    photo = read_image(image)
    kernel, notes = read_psf(psf, photo)
    pixels = np.atleast_3d(photo.pixels if photo.colour is None else photo.colour)
    rows, columns, planes = pixels.shape
    boundary = suitable_boundary(photo.pixels)
    b = pixels.ravel(order="F").astype(float)

    def system(kernel: Array, *last_notes: str) -> LinearSystem:
        A = Convolution(kernel, (rows, columns), boundary, planes)
        return LinearSystem(A, b, None, (*photo.notes, *notes, *last_notes, f"The boundary is {boundary}."))

    as_given, turned = system(kernel), None
    turned_kernel = kernel[::-1, ::-1]
    if np.abs(kernel - turned_kernel).sum() > 0.01:
        turned = system(turned_kernel, TURNED)
        if roughness(photo.pixels, turned_kernel, boundary) < CLEARLY_LESS * roughness(photo.pixels, kernel, boundary):
            as_given = system(kernel, TRY_TURNING)
    upload_id = store.save(as_given, turned)
    steps = min(STEPS, most_steps((rows, columns), planes))
    given = query.with_changes({}, problem="upload", upload=upload_id, methods="lsqr", steps=steps)
    return answer(store, given, upload_id, as_given, turned)


def roughness(photo: np.ndarray, kernel: Array, boundary: str) -> float:
    """Return ‖∇x‖₁ / ‖∇x‖₂ of a quick restoration x. It is small for sharp edges, and a wrong blur's ripples raise it.

    The measure is that of Krishnan, Tay and Fergus (2011).
    """
    top, left = (max(0, side - TRIAL_SIDE) // 2 for side in photo.shape)
    middle = photo[top : top + TRIAL_SIDE, left : left + TRIAL_SIDE].astype(float)
    A = Convolution(kernel, middle.shape, boundary if middle.shape == photo.shape else "reflective")
    x = lsqr(A, middle.ravel(order="F"), iter_lim=TRIAL_STEPS)[0].reshape(middle.shape, order="F")
    gradient = np.concatenate([np.diff(x, axis=axis).ravel() for axis in (0, 1)])
    return float(np.abs(gradient).sum() / (np.linalg.norm(gradient) or 1))
