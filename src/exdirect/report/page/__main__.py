"""`python -m exdirect.report.page` is `exdirect page`."""

from importlib import import_module

if __name__ == "__main__":
    raise SystemExit(import_module("exdirect.cli").main(command="page"))
