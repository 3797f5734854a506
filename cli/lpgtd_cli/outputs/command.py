"""The class of the typer commands that write plans or a chart."""

from typing import Any

import typer
from typer.core import TyperCommand


class ClearingCommand(TyperCommand):
    """Clears `--out` and `--gantt` also when the parser refuses the command line."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)  # the parser uses `args` up
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if not isinstance(error, typer.Exit) and not ctx.resilient_parsing:
                from lpgtd_cli.outputs.refusal import clear_after_refusal

                clear_after_refusal(words, [flag for each in self.params for flag in each.opts])
            raise
