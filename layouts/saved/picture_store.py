"""The pictures of a saved page."""

import html
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass

from PIL import Image

from layouts.markup import attribute
from layouts.saved.store import Store, digest
from layouts.saved.thinning import step_indices, take
from semiconv.runs.brightness import Pixels
from semiconv.runs.images import png

LOSSLESS_UP_TO = 128 * 128
"""The most pixels of a picture that is always kept as PNG. One this small is shown enlarged, and costs little."""
PICTURE = re.compile(r'<img(?=[^>]* src="image/)([^>]*)>')


@dataclass(frozen=True)
class Detail:
    """How much of a run is saved: the most steps, and the longest side of its pictures."""

    steps: int = 10**6
    side: int = 10**6
    lossless: bool = False


def encode_picture(pixels: Pixels, detail: Detail) -> tuple[str, bytes, str]:
    """Return a picture's suffix, its file, and what it has lost, in words."""
    image, file, loss = Image.fromarray(pixels), io.BytesIO(), "Pictures are compressed as JPEG."
    if max(image.size) > detail.side:
        image.thumbnail((detail.side, detail.side), Image.Resampling.BOX, reducing_gap=None)
        loss = f"Pictures are reduced to {detail.side} pixels, as JPEG, so they show less grain."
    elif detail.lossless or image.width * image.height <= LOSSLESS_UP_TO:
        return "png", png(pixels), ""
    image.save(file, "JPEG", quality=90, subsampling="4:4:4")  # which keeps the colour of the grain
    return "jpg", file.getvalue(), loss


class PictureStore:
    """The store of the pictures that one answer refers to. `losses` gathers what they have lost."""

    def __init__(self, store: Store, fetch: Callable[[str], Pixels], detail: Detail) -> None:
        self.store, self.fetch, self.detail = store, fetch, detail
        self.losses: set[str] = set()

    def file_of(self, address: str) -> str:
        """Return the name of a picture's file, and store the file if it is new."""
        known, side = self.store.known, self.detail.side
        if (address, side) not in known:
            pixels = self.fetch(address)
            name = "picture-" + digest(f"{pixels.shape} {min(side, max(pixels.shape))}".encode() + pixels.tobytes())
            if name not in known:
                suffix, data, loss = encode_picture(pixels, self.detail)
                self.store.add_file(f"{name}.{suffix}", data)
                known[name] = f"{name}.{suffix}", loss
            known[address, side] = known[name]
        name, loss = known[address, side]
        self.losses.add(loss)
        return name

    def with_files(self, markup: str, slider_steps: list[int]) -> str:
        """Return the HTML with files in place of addresses. See layouts/panels/picture_html.py."""

        def rewrite(tag: re.Match[str]) -> str:
            values = {name: html.unescape(text) for name, text in re.findall(r'([\w-]+)="([^"]*)"', tag[1])}
            values["src"] = self.file_of(values["src"])
            if address := values.get("data-frames"):
                captions = json.loads(values["data-captions"])
                steps = sorted(map(int, captions))
                steps = take(steps, step_indices(steps, slider_steps))
                values["data-captions"] = json.dumps({k: captions[str(k)] for k in steps})
                values["data-frames"] = json.dumps({k: self.file_of(f"{address}&k={k}") for k in steps})
            return f"<img{''.join(attribute(name, value) for name, value in values.items())}>"

        return PICTURE.sub(rewrite, markup)
