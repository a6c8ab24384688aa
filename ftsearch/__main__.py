"""`python -m ftsearch`."""

import sys

from ftsearch.cli import main

if __name__ == "__main__":
    sys.exit(main())
