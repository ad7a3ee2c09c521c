"""The surebound command, which the package carries as a program of its own."""

import os
import signal
import sys
from pathlib import Path

from surebound import _core


def main() -> None:
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(Path(_core.__file__).parent / "bin" / "surebound", ["surebound", *sys.argv[1:]])


if __name__ == "__main__":
    main()
