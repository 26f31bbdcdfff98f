"""What the `replace` methods of frozen dataclasses share."""

import dataclasses
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from cmlnd._text import one_of

Method = TypeVar("Method", bound=Callable[..., Any])

KEEP: Any = ...  # the default that leaves a field as it is; None is a value that some fields take


def replaced(self: Any, **arguments: Any) -> Any:
    """A copy of the dataclass `self`, with those `arguments` that are not `KEEP`."""
    return dataclasses.replace(self, **{name: value for name, value in arguments.items() if value is not KEEP})


def checking_keywords(kind: str) -> Callable[[Method], Method]:
    """Answer a keyword that is no field with an `InputError` that suggests one, where Python raises `TypeError`."""

    def decorate(method: Method) -> Any:
        @wraps(method)
        def checked(self: Any, **changes: Any) -> Any:
            names = [field.name for field in dataclasses.fields(self)]
            return method(self, **{one_of(kind, name, names): value for name, value in changes.items()})

        return checked

    return decorate
