"""Errors that reach the user as one message, without a traceback."""

import difflib
import os
import warnings
from collections.abc import Iterable, Mapping

__all__ = ["InputError", "InterpretedWarning", "RunError", "brief", "unknown"]


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause; commands exit with status 2."""


class RunError(RuntimeError):
    """A run cannot go on although its input was well formed; commands exit with status 1."""


class InterpretedWarning(UserWarning):
    """A component runs in Python because numba cannot compile it."""


def is_strict() -> bool:
    return os.environ.get("AAD_STRICT", "").lower() not in ("", "0", "false", "no")


def warn_interpreted(reasons: Mapping[str, str]) -> None:
    """Warn once for each reason, naming the components that it concerns; under AAD_STRICT, refuse them."""
    for reason in dict.fromkeys(reasons.values()):
        first, *others = (name for name in reasons if reasons[name] == reason)
        if is_strict():
            raise InputError(f"AAD_STRICT is set, and numba cannot compile the {first}: {reason}")
        message = f"the {first} runs interpreted, and slowly, because numba cannot compile it: {reason}"
        likewise = f"; so does the {', the '.join(others)}" if others else ""
        warnings.warn(message + likewise, InterpretedWarning, stacklevel=3)


def brief(value: object, limit: int = 60) -> str:
    """Quote a user's value, shortened so that a message stays readable."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """Say that a name is unknown, with the nearest match or else the choices."""
    choices = {str(choice).casefold(): str(choice) for choice in known}
    typed = str(name)[:100].casefold()
    longer = [choice for choice in choices if len(typed) > 3 and choice.startswith(typed)]
    longer += [choice for choice in choices if choice.endswith(f".{typed}")]
    nearest = difflib.get_close_matches(typed, longer, 1, 0) or difflib.get_close_matches(typed, choices, 1)
    if nearest:
        return f"unknown {kind} {brief(name)}; did you mean {choices[nearest[0]]!r}?"
    listed = list(choices.values())
    more = ", ..." if len(listed) > 20 else ""
    return f"unknown {kind} {brief(name)}; choose from: {', '.join(listed[:20]) or '(none)'}{more}"
