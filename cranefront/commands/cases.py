"""cases."""

import cranefront as cf
from cranefront.commands.console import say


def cases() -> None:
    """List the bundled cases."""
    for name in cf.bundled_cases():
        say(cf.read_case(name))
