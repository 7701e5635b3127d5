"""The entry point of ``python -m hedom_cy`` and ``hedom-cy``."""

import os
import sys

from hedom_cy._cli.signals import Signals


def _main() -> int:
    signals = Signals()
    try:
        from hedom_cy._cli.launch import launch

        status = launch(sys.argv[1:], signals)
    except KeyboardInterrupt:
        status = 130
    finally:
        signals.ignore()
    # All output is unbuffered, and taking the interpreter apart is a tenth of a short run.
    # Only matplotlib may have something to clean up.
    if "matplotlib" not in sys.modules:
        os._exit(status)
    return status


if __name__ == "__main__":
    sys.exit(_main())
