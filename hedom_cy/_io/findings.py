"""What a reader finds out about its input. Each finding is a note, a caution or a refusal.

No caution may stand beside a result that it suspects: such a finding is a refusal.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hedom_cy._errors import InputError, option, quote

MOST_NAMED = 5


class Note(str):
    """The evidence settles how to read the input. This says how it was read."""


class Caution(str):
    """Something is worth knowing, and the result is right all the same. Users see a warning."""


class RefusalError(InputError):
    """The result is probably wrong, or two readings differ. It names the option that settles it."""


def listed(names: Iterable[object]) -> str:
    shown = list(map(quote, names))
    if len(shown) > MOST_NAMED:
        shown[MOST_NAMED:] = [f"{len(shown) - MOST_NAMED:,} more"]
    return ", ".join(shown)


class Findings:
    """With `as_is`, the input is taken literally: nothing is refused for being implausible."""

    def __init__(self, as_is: bool = False) -> None:
        self.as_is = bool(as_is)
        self.format = ""  # its name, for the line that says what was read
        self.layers: list[str] = []  # those of GIS files that were read
        self.found: list[Note | Caution] = []

    def note(self, text: str) -> None:
        if text not in self.found:
            self.found.append(Note(text))

    def warn(self, text: str) -> None:
        self.found.append(Caution(text))

    def doubt(self, cause: str, remedy: str) -> None:
        """Refuse the input, unless it is to be taken as it is."""
        if not self.as_is:
            raise RefusalError(self.refusal(cause, remedy))

    @staticmethod
    def refusal(cause: str, remedy: str) -> str:
        return f"{cause}; {remedy}. To take it as it is, use {option('as_is', True)}"

    def pass_over(self, noun: str, names: Iterable[object]) -> None:
        if names := list(names):
            self.note(f"passed over the {noun}{'s' * (len(names) > 1)} {listed(names)}")

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Say of what is found inside that it concerns this second input."""
        n_before = len(self.found)
        yield
        self.found[n_before:] = [type(one)(f"{subject}: {one}") for one in self.found[n_before:]]

    def of_kind(self, kind: type[Note | Caution]) -> list[str]:
        return [str(one) for one in self.found if isinstance(one, kind)]
