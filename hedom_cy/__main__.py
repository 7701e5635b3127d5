"""The entry point of ``python -m hedom_cy`` and ``hedom-cy``."""

import sys

from hedom_cy._cli.signals import Signals


def _main() -> int:
    signals = Signals()
    try:
        from hedom_cy._cli.launch import launch

        return launch(sys.argv[1:], signals)
    except KeyboardInterrupt:
        return 130
    finally:
        signals.ignore()


if __name__ == "__main__":
    sys.exit(_main())
