"""A picture of A: a blur's point spread function, or the entries of any other matrix."""

import base64
import io

import numpy as np
from dash import html
from PIL import Image

from layouts.panels.panel import HtmlBody, Panel
from semiconv.runs.experiment import Experiment
from semiconv.runs.kernel import kernel_caption, kernel_picture
from solvers.linalg.basics import Array

POSITIVE, NEGATIVE = (11, 60, 110), (168, 56, 0)


def kernel(experiment: Experiment) -> tuple[Array, str]:
    return kernel_picture(experiment), kernel_caption(experiment)


def draw(numbers: tuple[Array, str]) -> HtmlBody:
    values, title = numbers
    strength = (np.abs(values) / (np.abs(values).max() or 1))[..., None]
    colours = 255 + strength * (np.where(values[..., None] < 0, NEGATIVE, POSITIVE) - 255)
    file = io.BytesIO()
    Image.fromarray(np.rint(colours).astype(np.uint8)).save(file, "PNG")
    address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    picture = html.Img(src=address, alt=title, className="kernel")
    return HtmlBody(picture, "White is 0, blue is positive and red negative.", "picture", title)


KERNEL = Panel("psf", "Kernel or point spread function", kernel, draw)
