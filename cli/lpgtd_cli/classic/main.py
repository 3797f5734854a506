"""The entry point of `lpgtd`."""

import gc
import sys
from argparse import Namespace

from lpgtd_cli.classic.flags import read_flags
from lpgtd_cli.exits import UsageError, errors_reported, exit_at_once
from lpgtd_cli.outputs.names import classic_names
from lpgtd_cli.outputs.refusal import clear_after_classic_refusal
from lpgtd_cli.outputs.writer import Outputs


def main() -> None:
    with errors_reported():
        flags = _flags(sys.argv[1:])
        gc.disable()  # until search begins
        with Outputs() as files:
            # This comes before the slow imports, during which the run may be killed.
            if not flags.noout:
                names, inputs = (
                    classic_names(flags.out, flags.problem),
                    [flags.domain, flags.problem],
                )
                flags.input_plan = files.claim(names, inputs, flags.input_plan)
            from lpgtd_cli.classic.job import ClassicCommand

            status = ClassicCommand(flags, files).run()
        exit_at_once(status)


def _flags(words: list[str]) -> Namespace:
    try:
        return read_flags(words)
    except (UsageError, SystemExit) as end:
        if isinstance(end, UsageError) or end.code:  # help ends with 0
            clear_after_classic_refusal(words)
        raise


if __name__ == "__main__":
    main()
