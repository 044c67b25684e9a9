"""Image deblurring."""

from problems.imaging.boundaries import blur_matrix
from problems.imaging.convolution import Convolution
from problems.imaging.images import image_planes
from problems.imaging.kronecker import Kronecker
from problems.imaging.psf import PsfParameters, gaussian_1d, make_psf
from problems.problem import Array, Problem


def blur(
    n: int = 256,
    *,
    band: int = 3,
    sigma: float = 0.7,
    image: str | Array = "shapes",
    blurred: bool = False,
    psf: str | Array = "gaussian",
    radius: float = 4.0,
    length: float = 9.0,
    angle: float = 30.0,
    boundary: str = "zero",
    colour: bool = False,
    mismatch: float = 0.0,
) -> Problem:
    """An image and its blur, with an A that is never formed.

    The defaults are those of Regularization Tools: A = T ⊗ T / (2π sigma²), where T is the symmetric Toeplitz matrix
    whose first row is exp(−j² / (2 sigma²)) for j < band, then zeros. A grey Gaussian blur with the zero boundary is
    such a `Kronecker`, and any other is a `Convolution`.

    Images are stacked column by column: `x.reshape(problem.A.image_shape, order="F")` undoes it, and for colour
    `x.reshape((*problem.A.image_shape, 3), order="F")`.

    Args:
        n: The image's longer side. A larger image is scaled down to it.
        band: How many pixels a Gaussian reaches, counting the centre.
        sigma: The width of the Gaussian, in pixels.
        image: "shapes", "chart", "stars", "sign", "cat", "face" (the cat's), "snapshot" (the cat out of focus),
            a 2-D array of grey values, or a (rows, columns, 3) array of red, green and blue.
        blurred: If true, the image is the data b, and x_true is unknown.
        psf: "gaussian", "defocus", "motion", or a 2-D array with odd sides.
        radius: The radius of a defocus, in pixels.
        length: The length of a motion, in pixels.
        angle: The direction of a motion, in degrees anticlockwise from horizontal.
        boundary: What lies outside the image: "zero", "periodic" or "reflective".
        colour: If true, a colour image keeps its three planes. Otherwise it is turned to grey.
        mismatch: m, for a wrong model: b is blurred with `sigma`, `radius` or `length` times 1 + m.

    >>> problem = blur(64, image="cat", colour=True, psf="defocus", radius=2, boundary="reflective")
    >>> problem.A.image_shape, problem.A.shape, problem.A.structure
    ((43, 64), (8256, 8256), 'dct')
    """
    pixels = image_planes(image, n, colour)
    rows, columns, planes = pixels.shape
    A = blur_operator((rows, columns), planes, psf, boundary, PsfParameters(band, sigma, radius, length, angle))
    stacked = pixels.ravel(order="F")
    if not mismatch:
        return Problem(A, stacked, None) if blurred else Problem(A, A @ stacked, stacked)
    if blurred or not isinstance(psf, str) or not mismatch > -1:
        raise ValueError("mismatch must be above -1, and is for a named psf on an image that is not blurred already.")
    factor = 1 + mismatch
    true_sizes = PsfParameters(band, factor * sigma, factor * radius, factor * length, angle)
    true_A = blur_operator((rows, columns), planes, psf, boundary, true_sizes)
    return Problem(A, true_A @ stacked, stacked, true_A=true_A)


def blur_operator(
    shape: tuple[int, int], planes: int, psf: str | Array, boundary: str, parameters: PsfParameters
) -> Kronecker | Convolution:
    """The A of `blur`, for an image of this shape."""
    if not isinstance(psf, str):
        return Convolution(psf, shape, boundary, planes)
    if (psf, boundary, planes) == ("gaussian", "zero", 1):
        kernel = gaussian_1d(parameters.band, parameters.sigma)
        return Kronecker(*(blur_matrix(kernel, size, boundary).toarray() for size in shape[::-1]))
    return Convolution(make_psf(psf, shape, boundary, parameters), shape, boundary, planes)
