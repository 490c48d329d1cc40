"""How a user makes one of a study's runs again."""

import shlex

# In place of a preset's name, for a study that `compare` made. No command repeats its runs.
COMPARE = "compare()"


def command_to_repeat(
    preset: str, study_seed: int, solver: str, suite: str, problem: str, replicate: int, budget: int
) -> str:
    """The command that makes one run of a study again, in the foreground."""
    options = {"--budget": budget, "--seed": replicate, "--preset": preset, "--suite": suite}
    if study_seed:
        options["--study-seed"] = study_seed
    words = [str(word) for pair in options.items() for word in pair]
    return shlex.join(["exdirect", "try", solver, problem, *words])
