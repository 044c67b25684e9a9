"""Settings in the words of their controls, in place of a link's keys."""

from layouts.controls import KEYS
from semiconv.link.kinds import Choice, Choices, Switch, write
from semiconv.link.query import BadSetting
from semiconv.link.settings import TABLE, Settings

LONGEST_VALUE = 26
UNSET = {"k": "Best step", "panels": "The tab’s own panels", "relaxation": "Relaxation: default"}


def describe_setting(key: str, settings: Settings) -> str:
    """Return a setting and its value, such as "Noise level 0.01" or "x ≥ 0: off". A long value is not spelled out."""
    label, kind, value = TABLE[key].label, TABLE[key].kind, settings.value(key)
    if value is None:
        return UNSET.get(key, f"{label}: not set")
    if key == "problem":
        return str(value)
    if isinstance(kind, Choices):
        text = ", ".join(kind.labels[each] for each in value)
    elif isinstance(kind, Choice):
        text = kind.labels.get(value, "an upload")
    elif isinstance(kind, Switch):
        text = "on" if value else "off"
    elif isinstance(value, int | float):
        return f"{label} {write(value)}"
    else:
        text = write(value)
    return f"{label}: {text if len(text) <= LONGEST_VALUE or isinstance(kind, Choice) else 'another'}"


def describe_fault(fault: Exception) -> str:
    """Return an error's message. If it opens with the key of a control, it gets that control's label."""
    message = str(fault)
    if isinstance(fault, BadSetting) and fault.key in KEYS and message.startswith(f"{fault.key} "):
        return f"“{TABLE[fault.key].label}”{message.removeprefix(fault.key)}"
    return message
