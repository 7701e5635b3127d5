"""Signal handling. Imported before anything slow, so it must import nothing slow itself."""

import signal
import time

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# The interpreter's own start-up is estimated by the processor time used so far, up to this.
LONGEST_START_UP = 0.1


class Signals:
    """The first SIGTERM or Ctrl-C asks for the best answer so far. A second Ctrl-C aborts."""

    def __init__(self) -> None:
        self._received: int | None = None
        for number in STOP_SIGNALS:
            signal.signal(number, self._handle)
        self.started = time.monotonic() - min(time.process_time(), LONGEST_START_UP)

    def _handle(self, number: int, _frame: object) -> None:
        if self._received is not None and number == signal.SIGINT:
            raise KeyboardInterrupt
        self._received = number

    def is_signalled(self) -> bool:
        return self._received is not None

    def restore(self) -> None:
        """For a command with no answer to give early: signals end it, as they usually do."""
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if self._received is not None:
            signal.raise_signal(self._received)

    def ignore(self) -> None:
        """The work is done: a signal during shutdown must not change the exit status."""
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
