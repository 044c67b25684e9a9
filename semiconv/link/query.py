"""Reading a query string into settings, and writing it back."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from problems.formulas.parsing import FormulaError
from semiconv.link.kinds import write
from semiconv.link.settings import TABLE, Settings, link_key, python_name, setting_for

QueryDict = Mapping[str, str]
"""The known keys of a query, with their values as typed."""


class BadSetting(ValueError):
    """A value that a key does not accept. The message is for the user."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def split(query: str) -> dict[str, str]:
    """Return a query's known keys, each with its last value. Unknown ones, which mail programs add, are dropped."""
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    given = {key.strip().lower().removeprefix("amp;").replace("color", "colour"): text for key, text in pairs}
    return {key: text for key, text in given.items() if key in TABLE and (text.strip() or key == "methods")}


def read(given: QueryDict) -> tuple[Settings, list[BadSetting]]:
    """Return the settings, and a `BadSetting` for each bad value. A key with a bad value keeps its default."""
    settings, faults = Settings(), []
    for key in TABLE:
        setting = setting_for(key, settings)
        value = setting.default
        if key in given:
            try:
                value = canonical_pin(setting.kind.read(given[key])) if key == "pin" else setting.kind.read(given[key])
            except BadSetting as fault:
                faults.append(fault)
            except FormulaError as mistake:
                faults.append(BadSetting(key, f"{key} {mistake.reason}"))
            except ValueError:
                typed = given[key].strip()
                typed = typed if len(typed) <= 40 else typed[:40] + "…"
                faults.append(BadSetting(key, f"{key} must be {setting.kind.accepts}, not “{typed}”."))
        if value != settings.value(key):
            settings = replace(settings, **{python_name(key): value})
    return settings, faults


def canonical_pin(query: str) -> str:
    """Return a pinned run's query, checked and written canonically. A pin of its own is dropped."""
    given = with_changes(split(query), pin=None)
    settings, faults = read(given)
    if faults:
        raise BadSetting("pin", f"pin must be a valid query, but in it {faults[0]}")
    if not given:
        raise ValueError
    return canonical(settings, given)


def with_changes(given: QueryDict, **changes: Any) -> dict[str, str]:
    """Return a query with some values replaced. None removes a key."""
    merged = {**given, **{link_key(name): value for name, value in changes.items()}}
    return {key: write(merged[key]) for key in TABLE if merged.get(key) is not None}


def join(given: QueryDict) -> str:
    return urlencode(given, safe=",")


def canonical(settings: Settings, keys: Iterable[str]) -> str:
    """Return the query for these keys, the same for every way of typing them."""
    return join(with_changes({}, **{key: settings.value(key) for key in keys}))
