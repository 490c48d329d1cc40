"""The problems that a study brings along, beside the built-in ones."""

from exdirect.benchmark.config.layout import Layout
from exdirect.problems import Problem


class OwnProblems:
    def __init__(self, layout: Layout) -> None:
        self.files = layout.files("problems", ".py")

    def load(self, name: str) -> Problem:
        """The study's own problem of that name, or else the built-in one."""
        from exdirect.benchmark.running.instances import load_problem

        return load_problem(name, self.files)
