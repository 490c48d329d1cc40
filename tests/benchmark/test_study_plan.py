"""Presets and suites as users write them, and what a change makes stale."""

import math
import re
import shutil
import sys
from collections import defaultdict, namedtuple
from pathlib import Path

import pytest
import studies
import yaml
from studies import ROOT, edit, write

from exdirect.benchmark.config.preset import overrides_from
from exdirect.benchmark.config.yaml_files import read_yaml
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan import launch
from exdirect.benchmark.plan.instances import write_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.running.jobs import run_batch
from exdirect.local import INGREDIENTS
from exdirect.problems.gkls import STANDARD_CLASSES

Asked = namedtuple("Asked", "key suite problem seed")
PRESET = """\
# Größe: small
seeds: 2
solvers:
  - mine
  - {solver: exdir, params: {group: E3, epsilon_scale: 1e-4}}
suites:
  gkls-1: {instances: 2, budget: 1e2}
  paper:
"""
SOLVER = "import _steps\nFILES = ['table.txt']\ndef solve(task, seed, rate=0.5): pass\n"
PROBLEM = """\
from exdirect.problems import Optimum, Problem
problem = Problem(lambda x: x[0], [(0, 1)], optimum=Optimum(value=0.0, proven=True))
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", PRESET)
    write("solvers/mine.py", SOLVER)
    write("solvers/_steps.py", "STEP = 1\n")
    write("solvers/table.txt", "1\n")
    write("problems/line.py", PROBLEM)


def runs(plan):
    sizes = defaultdict(lambda: {"dimension": 2, "n_constraints": 0})
    made = [run for batch in plan.batches() for run in plan.runs(batch, sizes)]
    return {(run.entry.key, Asked(run.key, run.suite, run.name, run.seed)) for run in made}


def test_a_preset_gives_its_runs():
    plan = Plan()
    assert list(plan.preset.entries) == ["mine", "exdir:epsilon_scale=0.0001:group=E3"]
    assert [(s.name, len(s.problems), s.budget) for s in plan.preset.suites.values()] == [
        ("gkls-1", 2, 100),
        ("paper", 3, 1000),
        ("line", 1, 1000),
    ]
    assert len({run.seed for _, run in runs(plan)}) == len(runs(plan)) == 6 * 2 + 6


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.upper().encode(),
    ],
)
def test_files_read_alike_however_they_are_saved(save):
    def described(plan):
        return {(key, run.key, run.suite.lower()) for key, run in runs(plan)}

    expected = described(Plan())
    for path in (Path("config/full.yaml"), Path("problems/paper.yaml"), Path("problems/gkls.yaml")):
        path.write_bytes(save(path.read_text(encoding="utf-8")))
    assert described(Plan(overrides={"preset": "FULL"})) == expected


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config/full.yaml", "seeds:", "seds:", "Unknown key 'seds'. Did you mean 'seeds'"),
        (
            "config/full.yaml",
            "seeds: 2",
            "seeds: 2\nSeeds: 3",
            "'Seeds' is given twice, on lines 2",
        ),
        ("config/full.yaml", "seeds: 2", "seeds: 0", "seeds: 0 is less than"),
        ("config/full.yaml", "seeds: 2", "seeds: [2", "not valid YAML"),
        ("config/full.yaml", "- mine", "- slsqq", "Did you mean 'slsqp'"),
        ("config/full.yaml", "- mine", "- mine\n  - Mine", "item 2: 'mine' is listed twice"),
        ("config/full.yaml", "- mine", "- {solver: mine, params: {rat: 1}}", "mean 'rate'"),
        ("config/full.yaml", "1e-4", "small", "epsilon_scale must be a number"),
        ("config/full.yaml", "E3", "E2", "group: Unknown choice 'E2'"),
        ("config/full.yaml", "gkls-1:", "gkls1:", "Did you mean 'gkls-1'"),
        ("config/full.yaml", "budget: 1e2", "budget: 0.5", "gkls-1 > budget: 0.5"),
        ("config/full.yaml", "paper:", "pap*:\n  p*:", r"'pap\*' and 'p\*' both match"),
        ("config/full.yaml", "budget: 1e2", "budget: 3M", "'3M' is no budget"),
        ("config/full.yaml", "- mine", "- {solver: mine, suites: [gkl-*]}", "Unknown suite 'gkl-"),
        ("config/full.yaml", "seeds: 2", "<<: 2", "line 2: not valid YAML: expected a mapping"),
        ("config/full.yaml", "seeds: 2", "seeds: &a [*a]", "alias stands inside"),
        ("problems/cgkls.yaml", "2d/1..100]", "2d/1..100000000]", "more than 100,000 problems"),
        ("problems/gkls.yaml", "[1e-4]", "[.inf]", "inf is greater than the maximum"),
        ("config/full.yaml", "seeds: 2", "time_limit: .nan", "give a number, not NaN"),
        ("problems/cgkls.yaml", "headline: 1e-3", "headline: 0.5", "Unknown tolerance '5e-1'"),
        ("problems/paper.yaml", "gorodetsky-1: 0.002,", "", "none for 'gorodetsky-1'"),
        ("problems/paper.yaml", "  paper:", "  gkls-1:", "gkls.yaml and in problems/paper.yaml"),
        ("solvers/mine.py", "def solve", "def run", "must have a function"),
        ("solvers/mine.py", "pass", "pass pass", "mine.py, line 3"),
        ("solvers/mine.py", "rate=0.5", "rate", "needs a value for 'rate'"),
        ("solvers/mine.py", "table.txt", "gone.txt", "gone.txt, which does not exist"),
        ("problems/line.py", "problem =", "task =", "line.py must have a line"),
        ("problems/line.py", "x[0]", "x[1]", "line.py fails at the centre"),
        ("problems/gkls.yaml", "gkls-1/1..100", "gkls-9/1..100", "problem 'gkls-9/1'"),
    ],
)
def test_a_mistake_is_named_before_any_run(file, old, new, message):
    edit(file, old, new)
    with pytest.raises(StudyError, match=message):
        write_instances(plan := Plan()), plan.batches()


@pytest.mark.parametrize(
    ("file", "old", "new", "stale"),
    [
        ("solvers/mine.py", "pass", "return", lambda key, run: key == "mine"),
        ("solvers/table.txt", "1", "2", lambda key, run: key == "mine"),
        ("problems/line.py", "x[0]", "2 * x[0]", lambda key, run: run.problem == "line"),
        ("problems/gkls.yaml", "[1e-4]", "[1e-5]", lambda key, run: run.suite == "gkls-1"),
        ("solvers/mine.py", "import _", '"""New."""  # Too.\nimport _', lambda key, run: False),
        ("config/full.yaml", "1e2", "101", lambda key, run: run.suite == "gkls-1"),
        ("config/full.yaml", "seeds:", "seed: 1\nseeds:", lambda key, run: True),
        ("config/full.yaml", "E3", "E1", lambda key, run: key != "mine"),
        ("config/full.yaml", "- mine", "- sobol\n  - mine", lambda key, run: False),
        ("config/full.yaml", "instances: 2", "instances: 3", lambda key, run: False),
        ("config/full.yaml", "seeds: 2", "job_trials: 500\nseeds: 3", lambda key, run: False),
    ],
)
def test_a_change_makes_exactly_its_runs_stale(file, old, new, stale):
    before = Plan()
    old_runs, old_fingerprint = runs(before), before.summary_fingerprint()
    edit(file, old, new)
    after = Plan()
    keys = {run.key for _, run in runs(after)}
    assert all((run.key not in keys) == stale(key, run) for key, run in old_runs)
    assert after.summary_fingerprint() != old_fingerprint
    for batch in before.batches():
        if any(stale(batch.entry.key, run) for key, run in old_runs if key == batch.entry.key):
            assert batch.name not in {each.name for each in after.batches()}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-100", 1e-100),
        ("-1E+300", -1e300),
        (".inf", math.inf),
        ("-.Inf", -math.inf),
        ("1e-6", 1e-6),
        ("12", 12),
        ("false", False),
        ("True", True),
        ("null", None),
        ("no", "no"),
        ("2020-01-31", "2020-01-31"),
        ("[1e-3, true]", [1e-3, True]),
    ],
)
def test_a_parameter_has_one_type_in_a_preset_and_on_the_command_line(text, value):
    write("solvers/free.py", "def solve(task, seed, **options): pass")
    solvers = f"[{{solver: free, params: {{p: {text}}}}}]"
    write("config/full.yaml", f"solvers: {solvers}\nsuites: [paper]")
    as_snakemake_reads_it = {"solvers": yaml.load(solvers, yaml.BaseLoader)}
    for overrides in ({}, overrides_from([], as_snakemake_reads_it)):
        (entry,) = Plan(overrides=overrides).preset.entries.values()
        assert repr(entry.params) == repr({"p": value})


def test_text_stays_text_where_it_is_quoted_or_expected():
    write("solvers/free.py", "def solve(task, seed, tag='', **options): pass")
    write("config/full.yaml", "solvers: [{solver: free, params: {p: '007'}}]\nsuites: [paper]")
    given = {"solvers": [{"solver": "free", "params": {"tag": "007"}}]}
    for overrides in ({}, overrides_from([], given)):
        (entry,) = Plan(overrides=overrides).preset.entries.values()
        assert list(entry.params.values()) == ["007"]


def test_merge_keys_read_as_in_pyyaml():
    text = (
        "a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: {x: 5, <<: [*a, *b]}\nd: {<<: *a, y: 6, '<': 7}"
    )
    write("merged.yaml", text)
    assert read_yaml(Path("merged.yaml")) == yaml.safe_load(text)


def test_a_configfile_is_a_preset_if_it_lists_solvers():
    write("elsewhere/mine.yml", "solvers: [sobol]\nsuites: [paper]")
    write("more.yaml", "Seeds: 4")

    def preset(*files, **config):
        paths = [Path(file).absolute() for file in files]
        found = Plan(overrides=overrides_from(paths, config)).preset
        return found.name, next(iter(found.entries)), found.suites["paper"].seeds

    assert preset("elsewhere/mine.yml") == ("mine", "sobol", 1)
    assert preset("elsewhere/mine.yml", "more.yaml") == ("mine", "sobol", 4)
    assert preset("more.yaml") == ("full", "mine", 4)
    assert preset("elsewhere/mine.yml", preset="full", seeds=3) == ("full", "sobol", 3)


def test_the_reports_settings_change_no_fingerprint():
    styled = Plan(overrides={"report": {"title": "T"}, "figures": {"formats": ["svg"]}})
    assert styled.preset.report == {"title": "T"}
    assert styled.summary_fingerprint() == Plan().summary_fingerprint()


def test_a_retry_gets_more_time():
    batch = Plan().batches()[0]
    assert launch.runtime_minutes(batch, 3) == 3 * launch.runtime_minutes(batch, 1)


def test_jobs_keep_to_their_size():
    plan = Plan(overrides={"job_trials": "2000"})
    assert max(batch.trials for batch in plan.batches()) == 2000
    assert runs(plan) == runs(Plan())


def test_a_preset_may_name_the_ingredients_of_release_1():
    entry = {"solver": "exdir-local", "params": {"without": ["Ridges", "fallback", "basins"]}}
    (found,) = Plan(overrides={"solvers": [entry]}).preset.entries.values()
    assert found.params == {"without": ["ridges", "fallback", "basins"]}


def test_experiments_vary_parameters_and_resize_suites():
    experiments = {
        "ablation": {
            "solvers": [{"solver": "exdir-local", "vary": {"without": "all"}}],
            "suites": {"gkls-1": {"instances": 5}, "paper": None},
        }
    }
    preset = Plan(overrides={"experiments": experiments}).preset
    keys, suites = preset.experiments["ablation"]
    without = [preset.entries[key].params.get("without") for key in keys]
    assert without == [None, *([name] for name in INGREDIENTS)]
    assert suites == ["gkls-1@ablation", "paper"]
    assert preset.suites["gkls-1@ablation"].budget == 100


def test_a_missing_library_names_its_extra(monkeypatch):
    plan = Plan(overrides={"solvers": ["nomad"]})
    monkeypatch.delitem(sys.modules, "exdirect.solvers.nomad", raising=False)
    for module in ("PyNomad", "cocoex"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(StudyError, match=r"PyNomad, which is not installed.*extra 'nomad'"):
        launch.prepare(plan, ["run_nomad"], [])
    edit("problems/gkls.yaml", "defaults:\n", "defaults:\n  libraries: [cocoex]\n")
    with pytest.raises(StudyError, match=r"suite 'gkls-1' needs the library cocoex.*extra 'coco'"):
        launch.prepare(Plan(), ["instances"], [])


def run_study(**overrides):
    return studies.run(**{"solvers": ["mine"], "suites": ["line"], "seeds": 1} | overrides).runs


def test_a_beaten_optimum_stops_the_study():
    edit("solvers/mine.py", "pass", "task.evaluate([0.25])")
    edit("problems/line.py", "value=0.0", "value=0.5")
    with pytest.raises(StudyError, match=r"mine beat the proven optimum of line.*\[0.25\]"):
        run_study()


def test_a_loose_target_is_charged_only_up_to_its_hit():
    edit("solvers/mine.py", "pass", "task.evaluate_batch([[1], [0.005], [0.7], [0.6]])")
    table = run_study()
    assert table["target"].tolist() == ["1e-2", "1e-3", "1e-4"]
    assert table["trials"].tolist() == [2, 4, 4]


def test_a_timeout_keeps_nothing_that_depends_on_speed():
    edit("solvers/mine.py", "pass", "task.evaluate([0.005]); sum(range(10**15))")
    table = run_study(time_limit=0.2, budget=77)
    assert set(zip(table["status"], table["trials"], strict=True)) == {("timeout", 77)}
    assert table["hit"].isna().all()


def test_a_solver_that_does_not_apply_is_not_started():
    edit("solvers/mine.py", "import _steps", "CONSTRAINTS = False")
    edit("solvers/mine.py", "pass", "task.evaluate([1])")
    statuses = run_study(suites=["paper"]).groupby("suite")["status"].unique().map(list)
    assert statuses.to_dict() == {"line": ["ok"], "paper": ["not-applicable"]}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 / 0", r"ZeroDivisionError(?s:.*)mine.py\", line 3(?s:.*)Output in the.log"),
        ("pass", "returned without asking for a trial"),
        ("task.evaluate([2])", r"left the bounds.*np.clip"),
    ],
)
def test_a_failure_is_told_at_once_with_the_command_that_repeats_it(capfd, body, message):
    edit("solvers/mine.py", "pass", body)
    plan = Plan(overrides={"solvers": ["mine"], "suites": ["line"], "seed": 7})
    write_instances(plan)
    run_batch(plan, *plan.batches(), log=Path("the.log"))
    told = capfd.readouterr().out
    assert re.search(f"mine: error on line after 0 trials: {message}", told)
    options = "--budget 1000 --seed 0 --preset full --suite line --study-seed 7"
    assert told.count(f"exdirect try mine line {options}") == 1


def test_a_bare_nan_is_a_failed_trial_even_at_the_centre():
    function = "lambda x: float('nan') if 0.3 < x[0] < 0.7 else (x[0], [x[0] - 2, -1.0])"
    studies.write_problem("line", f"{function}, [(0, 1)], constraints=True, optimum=0")
    edit("solvers/mine.py", "pass", "task.evaluate_batch([[0.4], [0.9]]); task.evaluate([0])")
    table = run_study()
    assert (set(table["status"]), table["hit"].tolist()) == ({"ok"}, [3, 3, 3])


def test_long_jobs_show_progress(monkeypatch, capfd):
    monkeypatch.setattr("exdirect.benchmark.running.jobs.PROGRESS_SECONDS", 0)
    run_study(seeds=2)
    assert "mine: run 2 of 2 (line)" in capfd.readouterr().out


def test_the_shipped_presets_cover_what_they_promise():
    shutil.rmtree("config")
    shutil.rmtree("problems")
    full, extended = (Plan(ROOT, {"preset": name}).preset for name in ("full", "extended"))
    for preset in (full, extended):
        main = [preset.suites[name] for name in preset.experiments["main"][1]]
        assert sum(each.family in ("gkls", "cgkls") for each in main) == 8 + 20
        assert "sensitivity" in preset.experiments
    assert "ablation" in extended.experiments
    for number, standard in STANDARD_CLASSES.items():
        suite = extended.suites[f"gkls-{number}"]
        assert (len(suite.problems), suite.budget) == (100, 10**6)
        assert [target.tolerance for target in suite.targets] == [standard.accuracy]
