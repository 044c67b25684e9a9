"""Files to upload."""

import io

import numpy as np
from PIL import Image


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def photo(width, height):
    """A dark colour picture whose top left quarter is bright."""
    image, file = Image.new("RGB", (width, height), (20, 30, 60)), io.BytesIO()
    image.paste((250, 240, 200), (0, 0, width // 2, height // 2))
    image.save(file, "PNG")
    return file.getvalue()


def upload(client, **fields):
    """The query that shows these files."""
    response = client.post("/api/upload", data={name: (io.BytesIO(data), name) for name, data in fields.items()})
    assert response.status_code == 200, response.json
    return response.json["query"]
