"""The entry points. They import nothing beforehand, so that Ctrl-C is tidy from the start."""

import sys

INTERRUPTED = 12  # Exit.GAVE_UP


def lpgtd_ray() -> None:
    _launch("lpgtd_cli.main")


def lpgtd() -> None:
    _launch("lpgtd_cli.classic.main")


def _launch(module: str) -> None:
    try:
        __import__(module, fromlist=["main"]).main()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        sys.exit(INTERRUPTED)
