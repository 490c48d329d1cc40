"""`python -m exdirect.benchmark COMMAND` is `exdirect COMMAND`."""

from importlib import import_module

if __name__ == "__main__":
    raise SystemExit(import_module("exdirect.cli").main())
