"""`python -m aliascope_server` is the `aliascope` command."""

import sys

from aliascope_server.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
