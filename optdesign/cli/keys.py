"""`optdesign keys`."""

from typing import Annotated

import typer

from optdesign.cli import streams


def command(
    topic: Annotated[
        str | None,
        typer.Argument(
            metavar="[TOPIC]",
            help="A section (rules), a key (rules.hold_time) or a table (consumers). By default every section.",
        ),
    ] = None,
) -> None:
    """List a study's keys, or a table's columns."""
    from optdesign.reports.display import Display
    from optdesign.reports.reference import reference
    from optdesign.reports.terminal import blocks_text

    streams.say(blocks_text(reference(topic), Display(), streams.width(), streams.has_colour()))
