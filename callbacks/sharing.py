"""The routes behind Copy link and the QR code."""

from dataclasses import asdict
from urllib.parse import urlsplit

from flask import Blueprint, Response, request

from callbacks.routes import as_json
from layouts.qr import as_svg
from semiconv.config import Config
from semiconv.hosting.addresses import find_reach, is_loopback


def routes(config: Config) -> Blueprint:
    blueprint = Blueprint("sharing", __name__)

    @blueprint.get("/reach.json")
    def reach() -> Response:
        # Whoever came by another name has an address that works, and need not learn this computer's others.
        is_local = is_loopback(urlsplit(request.host_url).hostname or "")
        host, port = request.server if is_local and request.server else ("", 0)
        found = find_reach(config, host, port or 0)
        return as_json(asdict(found) | ({"caveat": found.caveat} if found.caveat else {}))

    @blueprint.get("/qr.svg")
    def qr() -> Response:
        return Response(as_svg(request.args.get("link", "")), mimetype="image/svg+xml")

    return blueprint
