"""`python -m optdesign`."""

import sys

from optdesign.cli import main

if __name__ == "__main__":
    sys.exit(main())
