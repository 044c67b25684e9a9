"""Reading a saved page without a browser, and a course small enough to build in a test."""

import base64
import gzip
import json
import re

from layouts.saved import site
from semiconv.config import Config
from semiconv.scheduler import Scheduler
from semiconv.teaching import lessons

HOSTILE = "</script><img src=x onerror=alert(1)><!-- </body> {frame}"
SMALL = "problem=shaw&n=32&steps=8&methods=minres"
LESSON = f"""# Small {HOSTILE}
## Curves {HOSTILE}
Link: {SMALL}&noise=1%25&panels=error,solution
Text {HOSTILE}
Try: Another problem, or more steps.
Try link: problem=phillips
Try link: steps=12&k=11

## Pictures
Link: problem=tomo&n=16&angles=12&steps=5&methods=lsqr&k=4&panels=restored
Try: Fewer angles.
Try link: angles=6
"""


class SavedPage:
    def __init__(self, text):
        self.text = text
        self.files = dict(re.findall(r'<script type="text/plain" id="saved-([^"]+)">([^<]*)<', text))
        self.links = {link: entry for group in self.read("index")["groups"] for link, entry in group["links"].items()}

    def file(self, name):
        return base64.b64decode(self.files[name])

    def read(self, name):
        return json.loads(gzip.decompress(self.file(name)))

    def answer(self, link):
        packs = {}

        def expand(value):
            if isinstance(value, dict) and "$" in value:
                pack, place = value["$"]
                packs[pack] = packs.get(pack) or self.read(f"pack-{pack}")
                return expand(packs[pack][place])
            if isinstance(value, dict):
                return {key: expand(each) for key, each in value.items()}
            return list(map(expand, value)) if isinstance(value, list) else value

        return expand(self.links[link]["answer"])


def small_course(folder, monkeypatch, text=LESSON):
    """A scheduler whose only lesson is this one."""
    for name in "lessons", "none":
        (folder / name).mkdir(parents=True)
    (folder / "lessons" / "small.txt").write_text(text)
    only_own_lessons(monkeypatch, folder / "none")
    return Scheduler(Config(folder / "data", folder / "cache", lessons_dir=folder / "lessons"))


def only_own_lessons(monkeypatch, empty_folder):
    """The built-in lessons and the paper's figures take minutes."""
    monkeypatch.setattr(lessons, "BUILT_IN", empty_folder)
    monkeypatch.setattr(site, "FIGURES", {})
