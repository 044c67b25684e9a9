"""Records what a release offers, for test_promises.py. Records are never edited or replaced.

A wrong result that a later release corrects goes in corrections.json.

git worktree add /tmp/release COMMIT
python -m tests.promises.record /tmp/release COMMIT
"""

import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite

RELEASES = Path(__file__).with_name("releases")
EVERY_METHOD = "methods=minres,mr2,lsqr,hybrid-minres,hybrid-mr2,hybrid-lsqr,tsvd"
BLUR = "problem=blur&n=24&band=4&sigma=1.2&steps=6"
TOMO = "problem=tomo&n=16&angles=12&steps=6"
LINKS = [
    "healthz",
    "api/run",
    "api/run?problem=blur",
    f"api/run?problem=shaw&n=64&steps=7&{EVERY_METHOD}",
    "api/run?problem=foxgood&n=100&noise=0.01&seed=4294967295&steps=4",
    "api/run?problem=Phillips&n=64&noise=0,01&methods=MR-II&steps=12&utm_source=mail",
    "api/run?problem=deriv2&n=80&noise=0.1%25&steps=4&reorth=0&methods=minres,lsqr",
    "api/run?n=64&steps=12&methods=hybrid-mr2&inner=tikhonov&rule=gcv",
    "api/run?n=64&steps=12&methods=hybrid-lsqr&rule=discrepancy&noise_estimate=2E-3",
    "api/run?n=64&steps=12&methods=hybrid-minres&rule=lcurve&noise=0.01",
    "api/run?problem=spectrum&steps=10&methods=mr2",
    "api/run?problem=spectrum&n=64&decay=power&alpha=2&beta=1&definite=0&steps=10&methods=minres,mr2",
    f"api/run?{BLUR}&image=chart&methods=mr2,hybrid-mr2",
    f"api/run?{BLUR}&image=stars&blurred=1&methods=lsqr",
    "api/run?n=64&steps=5&view=theory&k=3&show=mr2&figure=2&lesson=1-naive&part=2&methods=mr2",
    "api/theory?n=128&steps=8&methods=minres,mr2,lsqr,hybrid-mr2,tsvd",
    "api/theory?problem=deriv2&n=64&steps=8&methods=mr2",
    "api/claims?n=64&draws=5&seed=3&steps=16",
    "export/curves.csv?n=64&steps=8",
    f"export/curves.csv?{BLUR}&methods=lsqr",
    "export/semiconv.npz?problem=shaw&n=32&steps=6&methods=mr2,tsvd",
    f"export/semiconv.mat?{BLUR}&methods=hybrid-mr2",
    f"export/restored.png?{BLUR}",
    f"image/true.png?{BLUR}",
    f"image/data.png?{BLUR}&noise=0.05",
    f"image/restored.png?{BLUR}&show=mr2&k=2",
    "api/run?problem=baart&n=64&steps=5",
    "api/run?problem=heat&n=64&kappa=2&steps=8&methods=lsqr,gmres,rrgmres,hybrid-gmres,hybrid-rrgmres",
    "api/run?problem=shaw&n=64&steps=6&methods=cg,landweber,cimmino,kaczmarz,tikhonov&damping=0.1",
    "api/run?n=64&steps=400&methods=landweber,kaczmarz&solution=step&noise=0.01",
    "api/run?n=64&steps=6&methods=mr2&solution=spikes",
    "api/run?n=64&steps=6&methods=mr2&solution=drawn&drawing=0,50,-20,0&present=1&panels=error,split&pin=n%3D32",
    "api/run?problem=tomo&n=16&angles=20&steps=6",
    "api/run?problem=tomo&steps=4&methods=lsqr,landweber,cimmino",
    "api/run?problem=blur&n=32&steps=6&image=cat&color=1&psf=defocus&radius=2&boundary=reflective",
    "api/run?problem=blur&n=32&steps=6&image=face&psf=motion&length=5&angle=20&boundary=periodic&methods=lsqr",
    "api/run?problem=blur&n=64&steps=6&image=sign&psf=motion&boundary=reflective&methods=lsqr,gmres,landweber",
    "api/run?problem=blur&n=48&steps=6&image=snapshot&blurred=1&psf=defocus&methods=lsqr",
    "api/theory?problem=heat&n=64&steps=6&methods=lsqr,gmres,landweber,cimmino,kaczmarz,tikhonov",
    f"api/theory?{BLUR}&methods=minres,lsqr,landweber",
    "export/curves.csv?n=64&steps=8&methods=cg,landweber,tikhonov",
    f"export/run.gif?{BLUR}&methods=lsqr",
    f"image/difference.png?{BLUR}&k=3",
    "image/data.png?problem=tomo&n=16&angles=20",
    "api/run?problem=phillips&n=64&steps=40&solution=step&noise=0.01&methods=fista,tv",
    "api/run?n=64&steps=40&solution=spikes&nonnegative=1&methods=landweber,cimmino,kaczmarz,fista,tv",
    "api/run?n=64&steps=8&relaxation=0.5&methods=landweber,cimmino,kaczmarz",
    "api/run?problem=deriv2&n=64&steps=6&smooth=1&methods=minres,mr2,lsqr,hybrid-lsqr,landweber,tsvd,tikhonov",
    "api/run?problem=shaw&n=64&steps=4&smooth=2&methods=mr2,hybrid-mr2,lsqr,tsvd,gmres",
    f"api/run?{BLUR}&image=stars&nonnegative=1&methods=lsqr,fista,tv",
    f"api/run?{BLUR}&image=cat&colour=1&methods=tv",
    f"api/run?{TOMO}&nonnegative=1&methods=kaczmarz,fista,tv",
    "api/theory?problem=deriv2&n=64&steps=6&smooth=1&methods=minres,lsqr,landweber,tsvd",
    "api/theory?n=64&steps=6&methods=fista,tv",
    "api/claims?n=64&draws=2&smooth=1",
    "export/curves.csv?n=64&steps=8&nonnegative=1&methods=fista,tv",
    f"image/restored.png?{BLUR}&methods=tv&nonnegative=1&k=5",
    f"image/basis.png?{BLUR}&methods=mr2&k=3",
    f"image/singular.png?{BLUR}&methods=mr2&k=1",
    "api/run?steps=201",
    "api/run?n=7",
    "api/run?problem=unheard-of",
    "api/run?problem=upload&upload=" + "0" * 32,
    "api/nothing",
]
LESSON = """\
# Röntgen’s problem
What the course did in week 3.

## Look at the turn
Link: http://localhost:8050/?problem=shaw&n=64&k=3#top
A paragraph
on two lines, with <b>tags</b> & σ_k.
Try: Move the slider.

## A bare query
link: problem=blur&n=32&view=stopping
No task here.
"""


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def users_files():
    """For each kind of upload, its files and the settings under which it is looked at."""
    random, t = np.random.default_rng(0), np.linspace(0, 1, 16)
    A, x = 1 / (1 + 30 * (t[:, None] - t) ** 2), np.sin(3 * t)
    tall = sparse.coo_array(random.random((20, 16)) * (random.random((20, 16)) < 0.3))
    grey = (255 * np.outer(t, np.cos(np.arange(24) / 3) ** 2)).astype(np.uint8)
    colours = np.dstack([grey, grey[::-1], 255 - grey])
    iterates = {"A": A, "b": A @ x, "x_true": x, "X": np.outer(x, [0.2, 0.5, 0.9])}
    return {
        "dense": ({"A": saved(np.savetxt, A, delimiter=","), "x": saved(np.savetxt, x)}, "noise=0.01"),
        "no-truth": ({"A": saved(np.save, A), "b": saved(np.save, A @ x + 0.01 * np.cos(99 * t))}, "methods=mr2"),
        "sparse": ({"A": saved(mmwrite, tall), "x": saved(np.savetxt, x)}, "noise=0.01"),
        "matrix-alone": ({"A": saved(np.save, A)}, "noise=0.01"),
        "iterates": ({"bundle": saved(np.savez, **iterates)}, "methods=own,lsqr"),
        "grey": ({"image": saved(Image.fromarray(grey).save, "PNG")}, "methods=mr2"),
        "colour": ({"image": saved(Image.fromarray(colours).save, "PNG")}, "methods=mr2"),
    }


def record(target):
    # Imported only now, so that the harness and the packages are those of the release.
    from tests.harness import serving
    from tests.promises import interface
    from tests.promises.answers import answer, promised, upload

    for name in "bundles", "lessons", "scripts":
        (target / name).mkdir(parents=True)
    (target / "lessons" / "week-3.txt").write_bytes(LESSON.encode())
    (target / "lessons" / "from-notepad.md").write_bytes(LESSON.replace("\n", "\r\n").encode("utf-16"))

    with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
        queries = {
            kind: f"{upload(server, **files)[1]['query']}&steps=6&{more}"
            for kind, (files, more) in users_files().items()
        }
        sources = {"shaw": "problem=shaw&n=24&steps=6&inner=tikhonov", "blur": BLUR, "sparse": queries["sparse"]}
        sources |= {"tomo": TOMO, "colour": f"{BLUR}&image=cat&colour=1&psf=motion&length=4&boundary=periodic"}
        sources |= {"prior": f"{TOMO}&methods=fista,tv&nonnegative=1", "smooth": "n=24&steps=5&smooth=1"}
        sources |= {"iterates": queries["iterates"]}
        bundles = {}
        for name, query in sources.items():
            for suffix in "npz", "mat":
                data = server.fetch(f"export/semiconv.{suffix}?{query}")[1]
                (target / "bundles" / f"{name}.{suffix}").write_bytes(data)
                again = queries[name + "-bundle"] = upload(server, bundle=data)[1]["query"]
                bundles[f"{name}.{suffix}"] = {"query": again, "run": promised(answer(server, f"api/run?{again}"))}
        for name in "shaw", "blur", "tomo", "colour", "prior", "smooth":
            (target / "scripts" / f"{name}.txt").write_bytes(server.fetch(f"export/repeat.py?{sources[name]}")[1])
        paths = [*LINKS, *(f"api/run?{query}" for query in queries.values()), f"image/true.png?{queries['colour']}"]
        links = {path: promised(answer(server, path)) for path in paths}
        shutil.copytree(Path(folder, "data", "uploads"), target / "uploads", ignore=shutil.ignore_patterns(".*"))

    lessons = interface.lessons(target / "lessons")
    parts = {"links": links, "bundles": bundles, "python": interface.public_names(), "lessons": lessons}
    for name, entries in (parts | {"variables": interface.variables()}).items():
        lines = (json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries.items())
        (target / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    checkout, name = sys.argv[1:]
    sys.path.insert(0, str(Path(checkout).resolve()))
    record(RELEASES / name)
