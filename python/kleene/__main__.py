"""The `kleene` command."""

import signal
import sys

from ._native import run_command_line


def main() -> int:
    # Python acts on Ctrl-C only between its own instructions, so it would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(["kleene", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
