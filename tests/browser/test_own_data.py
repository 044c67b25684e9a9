"""Uploads and exports on the page, also behind a proxy."""

import io
import shutil
import subprocess
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import problems
from problems.files import MAX_BYTES
from tests.browser.helpers import changing, choose, click, curve, expect_step, follow, on_screen, panel, type_into
from tests.files.writing import DATA, HOOK, npz, shaken_cat
from tests.harness import free_port, is_listening, running, serving, wait_until
from tests.samples import npy, photo

SHAW = problems.shaw(16)


def drop(page, files):
    page.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, bytes] of Object.entries(files)) {
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            }
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        {name: list(data) for name, data in files.items()},
    )


def attach(page, field, data):
    page.locator(f"#upload [name={field}]").set_input_files({"name": "f", "mimeType": "text/plain", "buffer": data})


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.path()


def export(page, name):
    page.get_by_text("Export", exact=True).click()
    return download(page, page.get_by_role("link", name=name))


def keys_of(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def test_a_dropped_photo_opens_in_colour_and_is_shareable(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"me.png": photo(120, 80)}))
    assert on_screen(visit(page.url.split("?")[1])) == on_screen(page)
    exported = Image.open(export(page, "Restored image"))
    assert (exported.size, exported.mode) == ((120, 80), "RGB")
    changing(page, lambda: drop(page, {"picture.npy": npy(np.eye(20))}))
    assert keys_of(page).keys() == {"problem", "image"}
    expect(page.locator("#notices")).to_be_empty()


def test_a_photo_that_is_already_blurred_gets_good_values_and_a_remedy_for_bad_ones(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"me.png": photo(300, 40)}))
    expect(page.locator("#about")).to_contain_text("shrunk from 300 × 40 to 256 × 34")
    changing(page, page.get_by_text("It is already blurred").click)
    changing(page, lambda: type_into(page, "Sigma", "2.5"))
    good = keys_of(page)
    assert good.items() >= {"n": "300", "colour": "1", "band": "9", "boundary": "reflective", "methods": "lsqr"}.items()
    expect(page.locator("#notices")).to_be_empty()
    choose(page, "boundary", "zero")
    expect(page.locator("#notices")).to_contain_text("zero boundary")
    click(page, "Put it right")
    assert keys_of(page) == good
    choose(page, "image", "stars")
    assert not keys_of(page).keys() & {"blurred", "n"}


def test_a_measured_blur_may_come_before_the_photo_with_it_or_after(visit):
    page, files = visit("n=32"), {"image": shaken_cat(48)[1], "psf": npy(HOOK)}
    changing(page, lambda: drop(page, {"me.png": files["image"], "hook_psf.npy": files["psf"]}))
    expect(page.locator("#notices")).to_contain_text("centred on its middle pixel")
    together = keys_of(page)
    changing(page, lambda: drop(page, {"me.png": files["image"]}))
    page.get_by_role("button", name="Upload", exact=True).click()
    attach(page, "psf", npy(0 * HOOK))
    expect(page.locator("#upload-status")).to_contain_text("psf: It is all black")
    changing(page, lambda: attach(page, "psf", files["psf"]))
    assert keys_of(page) == together
    follow(page, "n=32")
    page.get_by_role("button", name="Upload", exact=True).click()
    attach(page, "psf", files["psf"])
    expect(page.locator("#upload-status")).to_contain_text("Now choose the blurred image")
    changing(page, lambda: attach(page, "image", files["image"]))
    assert keys_of(page) == together


def open_dialog(page):
    page.get_by_role("button", name="Upload", exact=True).click()


def test_the_next_specimens_blur_waits_for_its_picture(visit):
    page, second = visit("n=32"), {"image": shaken_cat(40)[1], "psf": npy(HOOK.T)}
    changing(page, lambda: drop(page, {"me.png": second["image"], "psf.npy": second["psf"]}))
    expected = keys_of(page)
    changing(page, lambda: drop(page, {"me.png": shaken_cat(48)[1], "psf.npy": npy(HOOK)}))
    first = keys_of(page)
    open_dialog(page)
    attach(page, "psf", second["psf"])
    expect(page.locator("#upload-status")).to_contain_text("Now choose the blurred image")
    changing(page, lambda: attach(page, "image", second["image"]))
    assert keys_of(page) == expected != first
    open_dialog(page)
    attach(page, "psf", npy(HOOK))
    click(page, "Use it for the picture on screen")
    assert keys_of(page)["upload"] not in (expected["upload"], first["upload"])


def test_one_click_turns_a_blur_that_is_the_wrong_way_round(visit):
    page, folder = visit("n=32"), DATA.parent / "psf"
    files = {"me.png": folder / "photo_shake.png", "psf.txt": folder / "shake_turned.txt"}
    changing(page, lambda: drop(page, {name: path.read_bytes() for name, path in files.items()}))
    expect(panel(page, "psf")).to_be_visible()
    expect(page.locator("#notices")).to_contain_text("clearly sharper")
    click(page, "Turn the blur by 180°")
    expect(page.locator("#notices")).to_contain_text("It was then turned")
    expect(page.locator("#notices")).not_to_contain_text("clearly sharper")


def test_what_a_dropped_file_holds_counts_before_its_name(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"grav_X.mat": (DATA.parent / "workspaces" / "X_with_K.mat").read_bytes()}))
    expect(page.locator("#result-own")).to_contain_text("15")
    page.keyboard.press("ArrowRight")
    expect_step(page, 16)
    expect(page.locator("main")).to_contain_text("your method was not saved")


def test_a_lone_vector_is_asked_about_and_replaces_nothing(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"kernel.npy": npy(SHAW.A)}))
    before = keys_of(page)
    drop(page, {"monday.npy": npy(2 * SHAW.b)})
    expect(page.locator("#upload-status")).to_contain_text("holds a vector")
    assert keys_of(page) == before
    click(page, "It is b")
    expect(page.locator("#results-title")).to_contain_text("Auto")


def test_a_refused_file_can_be_removed(visit):
    page = visit("n=32")
    open_dialog(page)
    for field, values in ("A", SHAW.A), ("b", SHAW.b), ("x", np.ones(5)):
        attach(page, field, npy(values))
    page.get_by_role("button", name="Upload the system").click()
    expect(page.locator("#upload-status.fault")).to_contain_text("x: It has 5 entries")
    page.get_by_role("button", name="Remove the file for x_true").click()
    click(page, "Upload the system")
    expect(page.locator("#results-title")).to_contain_text("Auto")


def test_each_uploader_sees_the_notes_on_their_own_file(visit):
    first, second, system = visit("n=32"), visit("n=32"), {"A": SHAW.A, "b": 3 * SHAW.b}
    changing(first, lambda: drop(first, {"mine.npz": npz(**system, X_cgls=np.ones((16, 3)))}))
    changing(second, lambda: drop(second, {"mine.npz": npz(**system, X_sirt=np.ones((16, 3)))}))
    assert keys_of(first)["upload"] == keys_of(second)["upload"]
    for page, name in (first, "cgls"), (second, "sirt"):
        page.reload()
        expect(page.locator("#notices")).to_contain_text(name)


def test_one_click_takes_the_other_order_and_the_picture_stays_upright(visit):
    page, picture = visit("n=32"), np.tri(6, 9)
    A = np.kron(np.eye(6), problems.gravity(9).A)
    changing(page, lambda: drop(page, {"mine.npz": npz(A=A, x=picture)}))
    first = keys_of(page)
    expect(page.locator("#notices")).to_contain_text("by columns")
    click(page, "Take the other order")
    expect(page.locator("#notices")).to_contain_text("by rows")
    shown = page.request.get(page.url.replace("?", "image/true.png?")).body()
    assert np.array_equal(Image.open(io.BytesIO(shown)).convert("L"), 255 * picture)
    click(page, "Take the other order")
    assert keys_of(page) == first


def test_iterates_from_octave_are_drawn_beside_ours(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"mine.mat": (DATA / "octave-cgls.mat").read_bytes()}))
    assert curve(page, "error", "Your method")[:5] == pytest.approx(curve(page, "error", "LSQR")[:5], rel=1e-3)


@pytest.mark.parametrize(("headers", "tries"), [({}, 1), ({"Retry-After": "0.01"}, 6)])
def test_a_503_is_told_and_tried_again_only_a_few_times(visit, headers, tries):
    page, sent = visit("n=32"), []

    def refuse(route):
        sent.append(route)
        route.fulfill(status=503, headers=headers, json={"error": "No reader."})

    page.route("**/api/upload", refuse)
    drop(page, {"A.npy": npy(SHAW.A)})
    expect(page.locator("#upload-status.fault")).to_have_text("No reader.")
    assert len(sent) == tries


def test_a_matrix_may_come_alone_and_its_data_later(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"kernel.npy": npy(SHAW.A)}))
    expect(page.locator("#notices")).to_contain_text("test solution")
    changing(page, lambda: drop(page, {"b.npy": npy(SHAW.b)}))
    expect(page.locator("#results-title")).to_contain_text("Auto")
    expect(page.locator("#notices")).not_to_contain_text("test solution")


def test_dropped_files_are_told_apart_by_name(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"rhs.npy": npy(SHAW.b), "kernel.npy": npy(SHAW.A[:, :10])}))
    expect(page.locator("#notices")).to_contain_text("A is not square")
    expect(page.locator("#set-methods input[value=minres]")).to_be_disabled()
    expect(page.locator("#results-title")).to_contain_text("Auto")


def test_dropped_files_may_have_the_names_of_geophysics(visit):
    page = visit("n=32")
    changing(page, lambda: drop(page, {"b.npy": npy(SHAW.b), "x.npy": npy(SHAW.x_true), "A.npy": npy(SHAW.A)}))
    expected = keys_of(page)
    follow(page, "n=32")
    changing(page, lambda: drop(page, {"d.npy": npy(SHAW.b), "m.npy": npy(SHAW.x_true), "G.npy": npy(SHAW.A)}))
    assert keys_of(page) == expected


def test_a_refusal_is_shown_and_the_other_files_stay_chosen(visit, tmp_path):
    page = visit("n=32")
    page.get_by_role("button", name="Upload", exact=True).click()
    send, huge = page.get_by_role("button", name="Upload the system"), tmp_path / "huge.npy"
    with huge.open("wb") as file:
        file.truncate(MAX_BYTES + 1)

    attach(page, "A", npy(SHAW.A))
    page.locator("#upload [name=b]").set_input_files(huge)
    send.click()
    expect(page.get_by_role("alert")).to_contain_text("the limit is 512 MB")
    attach(page, "b", b"1 2 3")
    send.click()
    expect(page.get_by_role("alert")).to_contain_text("16")
    attach(page, "b", npy(SHAW.b))
    changing(page, send.click)
    assert "problem=upload" in page.url


def test_a_missing_upload_says_so_and_leaves_a_way_out(visit):
    page = visit(f"problem=upload&upload={'a' * 32}")
    expect(page.get_by_role("alert")).to_contain_text("upload")
    changing(page, page.get_by_role("link", name="Start again").click)
    expect(page.locator(".js-plotly-plot")).to_have_count(4)


def test_a_plot_is_saved_on_white_with_its_legend_and_its_step(visit):
    def save(name, form):
        panel(page, name).get_by_label("How to read this").click()
        return download(page, panel(page, name).get_by_role("button", name=f"Save as {form}"))

    page = visit("n=32", color_scheme="dark")
    page.locator("#step").fill("7")
    expect_step(page, 7)
    words = "".join(ElementTree.parse(save("solution", "SVG")).getroot().itertext())
    assert "Hybrid MINRES" in words
    assert "step 7" in words
    image = Image.open(save("error", "PNG"))
    assert (image.size, image.convert("RGBA").getpixel((2, 2))) == ((2520, 1440), (255, 255, 255, 255))


NGINX = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path f; uwsgi_temp_path u; scgi_temp_path s;
    server {{
        listen 127.0.0.1:{port};
        location /course/semiconv/ {{ proxy_pass {upstream}; }}
        location / {{ return 404; }}
    }}
}}
"""


@pytest.mark.parametrize("strips_prefix", [True, False])
def test_all_of_it_works_under_a_prefix_behind_nginx(visit, tmp_path, strips_prefix):
    nginx, port, failures = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin"), free_port(), []
    if not nginx:
        pytest.skip("needs nginx: apt install nginx-light")
    with serving(tmp_path, URL_PREFIX="/course/semiconv") as server:
        upstream = server.url.removesuffix("/course/semiconv/") + "/" * strips_prefix
        (tmp_path / "nginx.conf").write_text(NGINX.format(port=port, upstream=upstream))
        with running([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"], stdout=subprocess.DEVNULL):
            wait_until(lambda: is_listening(port))
            base = f"http://127.0.0.1:{port}/course/semiconv/"
            page = visit(
                "n=32",
                base=base,
                before=lambda page: page.on("response", lambda r: r.status < 400 or failures.append(r.url)),
            )
            changing(page, lambda: drop(page, {"me.png": photo(48, 32)}))
            page.locator("#step").fill("4")
            expect_step(page, 4)
            assert page.get_by_alt_text("Now: step 4").evaluate("(image) => image.naturalWidth") == 48
            assert export(page, "Curves").read_text().startswith("method,k,error")
            changing(page, page.get_by_role("link", name="Lessons").click)
            changing(page, page.locator("#contents a").first.click)
            assert page.url.startswith(f"{base}?")
            assert "lesson" in keys_of(page)
    assert not failures
