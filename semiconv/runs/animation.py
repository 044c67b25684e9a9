"""A run as an animated GIF, for slides."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from semiconv.link.query import BadSetting
from semiconv.runs import images
from semiconv.runs.brightness import Pixels
from semiconv.runs.experiment import Experiment
from solvers.core.run import NUMBERS_AT_ONCE, Run, iterates_in_batches
from solvers.engine.operator_info import FLOAT
from solvers.engine.tasks import CostNeutral, Task
from solvers.linalg.basics import Progress
from solvers.methods.registry import METHODS

MOST_FRAMES = 50
LONGER_SIDE = 512
CAPTION_HEIGHT, TYPE_SIZE = 36, 20
FRAME_TIME, HELD_TIME = 250, 1500
"""The milliseconds for which a frame is shown: any frame, and that of the best or the last step."""
TEXT_COLOUR, BACKGROUND = 254, 255
"""The places in the palette that the picture leaves to its caption."""


def chosen_steps(steps: list[int], best: int) -> list[int]:
    """Return an evenly spaced choice of a run's steps, with the best among them."""
    places = np.linspace(0, len(steps) - 1, min(len(steps), MOST_FRAMES - 1)).round().astype(int)
    return sorted({best, *(steps[place] for place in places)})


def captions(experiment: Experiment, method: str) -> dict[int, str]:
    """Return the caption of each step that gets a frame. The font has little more than ASCII."""
    history, best = experiment.plotted_history(method), experiment.best_step(method)
    stop_mark = " (Auto stops here)" if not experiment.info.has_truth and experiment.stops(method)["auto"] else ""
    mark = " (best of this run)" if experiment.info.has_truth else stop_mark
    label = experiment.label(method).replace("≥", ">=").replace("λ", "lambda")

    def caption(k: int) -> str:
        error = "" if history.error is None else f", error {100 * history.error[history.index(k)]:.3g}%"
        return f"{label}, step {k:,}{error}{mark if k == best else ''}"

    return {k: caption(k) for k in chosen_steps(history.k.tolist(), best)}


def thumbnail(pixels: Pixels) -> Image.Image:
    picture = Image.fromarray(pixels)
    picture.thumbnail((LONGER_SIDE, LONGER_SIDE), Image.Resampling.BOX)
    return picture


def with_one_palette(pictures: list[Image.Image], samples: list[Image.Image]) -> list[Image.Image]:
    """Return the pictures in one palette, undithered. A palette each would flicker, and dither would pass for noise."""
    if samples[0].mode == "L":
        greys = np.linspace(0, 255, TEXT_COLOUR).round().astype(np.uint8).repeat(3).tobytes()
        places = [round(level * (TEXT_COLOUR - 1) / 255) for level in range(256)]
        pictures = [picture.point(places) for picture in pictures]
        for picture in pictures:
            picture.putpalette(greys)
        return pictures
    sample = Image.fromarray(np.vstack([np.asarray(picture)[::3, ::3] for picture in samples]))
    palette = sample.quantize(TEXT_COLOUR)
    return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]


def captioned_frame(picture: Image.Image, caption: str) -> Image.Image:
    """Return a picture under its caption. A small one is enlarged by a whole factor, to keep its pixels sharp."""
    factor = LONGER_SIDE // max(picture.size)
    picture = picture.resize((factor * picture.width, factor * picture.height), Image.Resampling.NEAREST)
    frame = Image.new("P", (max(picture.width, 450), picture.height + CAPTION_HEIGHT), BACKGROUND)
    frame.putpalette(bytes(picture.getpalette() or ()).ljust(3 * TEXT_COLOUR, b"\0") + bytes(3 * [0] + 3 * [255]))
    frame.paste(picture, ((frame.width - picture.width) // 2, CAPTION_HEIGHT))
    ImageDraw.Draw(frame).text((8, 6), caption, TEXT_COLOUR, ImageFont.load_default(TYPE_SIZE))
    return frame


def can_animate(experiment: Experiment) -> bool:
    """Whether the pictured method makes steps. TSVD and Tikhonov have only their best picture."""
    method = experiment.pictured_method
    return not METHODS[method].adds_one_term_per_step and experiment.plotted_history(method).steps > 0


def gif(experiment: Experiment) -> bytes:
    method = experiment.pictured_method
    if not can_animate(experiment):
        raise BadSetting("show", f"show must be a method that makes steps here, and {METHODS[method].label} does not.")

    texts = tuple(captions(experiment, method).items())
    inputs = images.painter(experiment, "restored"), experiment.pipeline.run(method, "exact"), CostNeutral(texts)
    size = experiment.info.size
    memory = 2 * FLOAT * max(NUMBERS_AT_ONCE, 2 * size) + 6 * MOST_FRAMES * LONGER_SIDE**2
    best = CostNeutral(experiment.best_step(method))
    label = "Drawing the animation"
    return experiment.get(Task(encode_gif, *inputs, best, size, label=label, memory=memory, keep="nowhere"))


def encode_gif(
    paint: images.Painter, run: Run, texts: tuple[tuple[int, str], ...], best: int, size: int, progress: Progress
) -> bytes:
    steps, lines = zip(*texts, strict=True)
    pictures = [thumbnail(paint(x)) for X in iterates_in_batches(run, np.array(steps), size, progress) for x in X]
    pictures = with_one_palette(pictures, [pictures[0], pictures[steps.index(best)], pictures[-1]])
    frames, file = list(map(captioned_frame, pictures, lines)), io.BytesIO()
    times = [HELD_TIME if k in (best, steps[-1]) else FRAME_TIME for k in steps]
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=times, loop=0, optimize=False)
    return file.getvalue()
