"""A road sign, drawn from strokes so that it needs no font and is the same everywhere."""

from itertools import pairwise

import numpy as np

from problems.problem import Array

LETTERS = {
    "A": "08 30 68, 16 56",
    "E": "60 00 08 68, 04 44",
    "L": "00 08 68",
    "O": "10 50 61 67 58 18 07 01 10",
    "P": "08 00 50 61 63 54 04",
    "R": "08 00 50 61 63 54 04, 34 68",
    "S": "61 50 10 01 03 14 54 65 67 58 18 07",
    "T": "00 60, 30 38",
    "Y": "00 34 60, 34 38",
}
"""Each letter's strokes, as chains of points. A point's digits are 0 to 6 across and 0 to 8 down."""
SKY, POST, RED, WHITE, BLACK = (0.42, 0.64, 0.86), (0.3, 0.3, 0.32), (0.75, 0.07, 0.1), (1, 1, 1), (0, 0, 0)


def sign(n: int) -> Array:
    """STOP on a red octagon, and EARLY on a plate below it. Lettering shows at a glance whether a blur is undone."""
    t = (np.arange(n) + 0.5) / n
    x, y = t[None, :], t[:, None]
    image = np.full((n, n, 3), SKY)

    def paint(distance: Array, colour: tuple[float, ...]) -> None:
        """Fill where a distance is negative, with an edge one pixel wide."""
        cover = np.clip(0.5 - n * distance, 0, 1)
        image[cover > 0] += cover[cover > 0, None] * (colour - image[cover > 0])

    across, down = np.abs(x - 0.5), np.abs(y - 0.38)
    octagon = np.maximum(np.maximum(across, down), (across + down) / np.sqrt(2))
    plate = np.maximum(across - 0.36, np.abs(y - 0.86) - 0.1)
    paint(np.maximum(across - 0.025, 0.5 - y), POST)
    paint(octagon - 0.35, WHITE)
    paint(octagon - 0.33, RED)
    paint(text_distance("STOP", t, 0.38, 0.016, 0.03), WHITE)
    paint(plate, BLACK)
    paint(plate + 0.012, WHITE)
    paint(text_distance("EARLY", t, 0.86, 0.0135, 0.014), BLACK)
    return image


def text_distance(word: str, t: Array, middle: float, dx: float, dy: float) -> Array:
    """Each pixel's distance from the ink of a centred word, whose grid has steps `dx` across, `dy` down."""
    distance, near = np.ones((len(t), len(t))), np.abs(t - middle) < 4 * dy + 0.05
    points = t + 1j * t[near, None]
    for index, letter in enumerate(word):
        left = 0.5 + dx * (9.5 * (index - (len(word) - 1) / 2) - 3)
        for stroke in LETTERS[letter].split(","):
            grid = (divmod(int(point), 10) for point in stroke.split())
            corners = [complex(left + dx * x, middle + dy * (y - 4)) for x, y in grid]
            for start, end in pairwise(corners):
                along = np.clip(((points - start) / (end - start)).real, 0, 1)
                distance[near] = np.minimum(distance[near], np.abs(points - start - along * (end - start)))
    return distance - dx
