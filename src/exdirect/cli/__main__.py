"""`python -m exdirect.cli` is `exdirect`, for an interpreter whose scripts are not on the PATH."""

from exdirect.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
