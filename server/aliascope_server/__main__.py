"""`python -m aliascope_server` is the `aliascope` command."""

import sys

from aliascope_server.cli.main import main

if __name__ == "__main__":
    if getattr(sys, "frozen", False):  # a spawned worker is this program too
        from multiprocessing import freeze_support

        freeze_support()
    sys.exit(main())
