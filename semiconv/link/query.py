"""Reading a query string into settings, and writing it back."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qsl, urlencode

from problems.formulas.parsing import FormulaError
from semiconv.link.kinds import Kind, write
from semiconv.link.settings import TABLE, Settings, link_key, python_name, setting_for

QueryDict = Mapping[str, str]
"""The known keys of a query, with their values as typed."""


class BadSetting(ValueError):
    """A value that a key does not accept. The message is for the user."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def all_keys(query: str) -> dict[str, str]:
    """Return a query's keys as the table spells them, each with its last value."""
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    return {key.strip().lower().removeprefix("amp;").replace("color", "colour"): text for key, text in pairs}


def split(query: str) -> dict[str, str]:
    """Return a query's known keys, each with its last value. Unknown ones, which mail programs add, are dropped."""
    return {key: text for key, text in all_keys(query).items() if key in TABLE and (text.strip() or key == "methods")}


def unknown_key_warnings(query: str) -> list[str]:
    """Return a sentence on each key that `split` drops as unknown."""
    warnings = []
    for key in all_keys(query):
        if key not in TABLE:
            guess = "".join(f" Did you mean {near}?" for near in get_close_matches(key, TABLE, n=1))
            warnings.append(f"There is no key “{key[:40]}”, so it is ignored.{guess}")
    return warnings


def read(given: QueryDict) -> tuple[Settings, list[BadSetting]]:
    """Return the settings, and a `BadSetting` for each bad value. A key with a bad value keeps its default."""
    values, faults = {key: setting.default for key, setting in TABLE.items()}, []
    for key in TABLE:
        setting = setting_for(key, values["problem"], values["blurred"])
        values[key] = setting.default
        if key in given:
            try:
                values[key] = read_value(key, setting.kind, given[key])
            except BadSetting as fault:
                faults.append(fault)
    return Settings(**{python_name(key): value for key, value in values.items()}), faults


def read_value(key: str, kind: Kind, text: str) -> Any:
    """Return the value that a key's text stands for. Raise `BadSetting` if it is not allowed."""
    try:
        return canonical_pin(kind.read(text)) if key == "pin" else kind.read(text)
    except BadSetting:
        raise
    except FormulaError as mistake:
        raise BadSetting(key, f"{key} {mistake.reason}") from None
    except ValueError:
        typed = text.strip()
        typed = typed if len(typed) <= 40 else typed[:40] + "…"
        raise BadSetting(key, f"{key} must be {kind.accepts}, not “{typed}”.") from None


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
