"""The dialog that takes a user's files, and the button that reads them the other way."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, dialog, hint, native_input, set_button
from layouts.text import rich_text
from problems.files import MAX_BYTES
from semiconv.config import MB
from semiconv.runs.experiment import Experiment


def upload_dialog() -> Component:
    def field(name: str, label: str) -> Component:
        chooser = html.Label([html.B(rich_text(label)), native_input(type="file", name=name)])
        spoken = attributes(aria_label=f"Remove the file for {label}")
        return html.Div([chooser, action("Remove", "removeFile", value=name, hidden=True, **spoken)], className="file")

    parts = [
        html.H2("Bring your own data", id="upload-title"),
        html.P("You can also drop files anywhere on the page. Anyone with the link can see what you upload."),
        html.H3("A picture to blur and restore"),
        field("image", "Image"),
        hint("PNG, JPEG, HEIC, TIFF, WebP, AVIF, GIF, BMP or PGM, or an array in a .mat or .npy."),
        field("psf", "PSF"),
        hint("If you have measured the image's blur, choose this first: a picture or an array of one bright point."),
        html.H3("A linear system"),
        *(field(name, label) for name, label in (("A", "A"), ("b", "b"), ("x", "x_true"))),
        hint(
            "As .mat, .npz, .npy, Excel, CSV or other text, Matrix Market or Harwell-Boeing. One file that holds them "
            "all goes in as A, and may add X, with a column for each step of your own method. A alone gets a test "
            f"solution. At most {MAX_BYTES // MB} MB together."
        ),
        action("Upload the system", "uploadSystem", className="primary"),
        html.P(id="upload-status", role="alert"),
        html.P(id="upload-offers"),
    ]
    return dialog("upload", parts, **attributes(aria_labelledby="upload-title", data_limit=MAX_BYTES))


def order_button(experiment: Experiment) -> Component | None:
    """Return the button that turns a measured blur, or reads pixels in the other order if the data leave that open."""
    settings = experiment.settings
    if settings.problem != "upload" or not settings.upload:
        return None
    other = experiment.scheduler.uploads.describe(settings.upload).other_order
    label = "Turn the blur by 180°" if experiment.info.is_blur else "Take the other order"
    return set_button(label, {"upload": other, "k": None}) if other else None
