"""`python -m exdirect.cli` is `exdirect`, for an interpreter whose scripts are not on the PATH."""

import atexit
import gc

from exdirect.cli import main

if __name__ == "__main__":
    atexit.register(gc.freeze)  # The last collection takes a good part of a short job.
    raise SystemExit(main())
