"""Running solvers on suites of problems, counting their trials and storing the outcome."""

from exdirect.benchmark.scaffold import stop_outdated_rules

stop_outdated_rules()
