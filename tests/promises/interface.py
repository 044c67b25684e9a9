"""The public Python names, the variables and the lesson format, as plain data."""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

from tests.harness import ROOT

PACKAGES = ("problems", "problems.files", "solvers", "semiconv")
VARIABLES = {
    "DATA_DIR": "/srv/data",
    "CACHE_DIR": "/srv/cache",
    "CACHE_MB": "7",
    "UPLOADS": "0",
    "UPLOAD_QUOTA_MB": "9",
    "REDIS_URL": "redis://127.0.0.1:6379/2",
    "LESSONS_DIR": "/",
    "URL_PREFIX": "course/semiconv",
}


def internal(module):
    """The first release kept the dashboard's own modules in experiments/."""
    first_release = (ROOT / "experiments" / "lab.py").exists()
    return importlib.import_module(
        f"experiments.{module.rpartition('.')[2]}" if first_release else f"semiconv.{module}"
    )


def parameters(function):
    def describe(place, parameter):
        by_place = {} if parameter.kind is parameter.KEYWORD_ONLY else {"place": place}
        default = {} if parameter.default is parameter.empty else {"default": repr(parameter.default)}
        return by_place | default

    listed = inspect.signature(function).parameters.values()
    return {
        "parameters": {parameter.name: describe(place, parameter) for place, parameter in enumerate(listed)},
        "required": [parameter.name for parameter in listed if parameter.default is parameter.empty],
    }


def describe(thing):
    if inspect.isfunction(thing):
        return parameters(thing)
    if inspect.ismodule(thing):
        return thing.__name__
    if not inspect.isclass(thing):
        return thing
    ours = [kind for kind in thing.__mro__ if kind.__module__.startswith(PACKAGES)]
    names = {name for kind in ours for name in (*vars(kind), *inspect.get_annotations(kind)) if name[0] != "_"}
    methods = {name for name in names if inspect.isfunction(getattr(thing, name, None))}
    # Only the package itself makes the classes that are abstract or have private fields.
    is_made_by_users = not issubclass(thing, Exception) and not inspect.isabstract(thing)
    made = parameters(thing) if is_made_by_users else {}
    return {
        "members": {name: parameters(getattr(thing, name)) if name in methods else {} for name in sorted(names)},
        "bases": {
            kind.__name__: True for kind in thing.__mro__[1:-1] if kind not in ours or issubclass(kind, Exception)
        },
        **({} if any(name[0] == "_" for name in made.get("required", ())) else made),
    }


def public_names():
    packages = {name: importlib.import_module(name) for name in PACKAGES}
    return {
        key: {name: describe(getattr(package, name)) for name in package.__all__} for key, package in packages.items()
    }


def variables():
    """What the variables set, and the defaults. The default folders are given from the home folder."""

    def fields(environment):
        config = dataclasses.asdict(internal("config").from_environment(environment))
        home = f"^{re.escape(str(Path.home()))}"
        return {
            key: re.sub(home, "~", str(value)) if isinstance(value, Path) else value for key, value in config.items()
        }

    return {"set": fields({f"SEMICONV_{name}": text for name, text in VARIABLES.items()}), "unset": fields({})}


def lessons(folder):
    """The user's lessons in full. Of the built-in ones, the names and parts that links may point at."""
    found, own = internal("teaching.lessons").all_lessons(folder), {path.stem for path in folder.iterdir()}

    def describe_part(part):
        return {"title": part.title, "given": dict(part.given), "text": part.text, "task": part.task}

    return {
        name: {"title": lesson.title, "about": lesson.about, "parts": [describe_part(part) for part in lesson.parts]}
        if name in own
        else {"parts": {str(number): True for number, _ in enumerate(lesson.parts, 1)}}
        for name, lesson in found.items()
    }
