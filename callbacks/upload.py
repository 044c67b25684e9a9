"""The route that takes uploads."""

from secrets import token_hex

from flask import Blueprint, Response, abort, request

from callbacks.routes import as_json
from semiconv.lab import Lab, Task
from semiconv.uploads.intake import take_in


def route(lab: Lab) -> Blueprint:
    blueprint = Blueprint("upload", __name__)

    @blueprint.post("/api/upload")
    def upload() -> Response:
        if not lab.config.uploads:
            abort(403, "Uploads are turned off on this server.")
        # A form sends an empty part for each file that was not chosen.
        files = {name: file.stream for name, file in request.files.items() if file.filename}
        # A small file may unpack to a large one, so every upload takes its turn in the heavy lane.
        key, label = f"upload/{token_hex()}", "Reading the upload"
        task = Task(key, label, lambda: lambda progress: take_in(lab.uploads, files), slow=True, keep="nowhere")
        return as_json(lab.get(task, give_up=lambda: False))

    return blueprint
