"""Going on with the run that a trial log or a pickle holds."""

import os
import pickle
import warnings
from collections.abc import Callable
from itertools import compress

import cloudpickle
import numpy as np

from exdirect.history.known import with_cheap_first
from exdirect.history.trial import distinct
from exdirect.history.trial_log import TrialLog
from exdirect.loop.run import Run, State
from exdirect.loop.setup import Setup


def open_run(
    setup: Setup, path: str | os.PathLike[str] | None, callback: Callable[[Run], bool] | None
) -> Run:
    """A new run, or with the `path` of a log one that goes on from the logged trials."""
    if path is None:
        run = Run(setup)
    else:
        log = TrialLog(path, *setup.header())
        try:
            run = _resumed(setup, log, rewind=callback is not None) if log.trials else Run(setup)
        except BaseException:
            log.release()
            raise
        run.log = log
    run.callback = callback
    return run


def _resumed(setup: Setup, log: TrialLog, *, rewind: bool) -> Run:
    """Replay the log. If the search goes another way than it did, start it from all the trials.

    With `rewind`, the run is handed back before its replay, which a callback is to see.
    """
    logged, log.trials = log.trials, []
    inside = setup.space.contains(np.array([trial.x for trial in logged]))
    paid = with_cheap_first(list(compress(logged, inside)), setup.keep_feasible)
    setup.own(paid)
    first = paid[: inside[: log.before_restart].sum()]
    if not setup.takes_given:
        paid = list(distinct(paid, noisy=False).values())
    run = Run(setup, first, paid)
    run.advance()
    if (ahead := run.unused) and run.queue.count < setup.max_trials and not run.reached_target():
        if setup.takes_given:
            log.mark_restart()
            return Run(setup, paid, paid)
        if run.state is not State.ENDED:
            warnings.warn(
                f"The run leaves the course of its log after {run.queue.count} trials, with "
                f"{ahead} logged ones ahead. They are reused if it comes to their points.",
                stacklevel=4,
            )
    return Run(setup, first, paid) if rewind else run


def pickled(run: Run) -> bytes:
    """The run as data. The user's functions go by name, or by value if one has no name."""
    numbers = run.pending() if run.state is State.WAITING else []
    state = run.snapshot(), run.count, numbers, run.points_of(numbers), run.log, run.callback
    try:
        return pickle.dumps(state)
    except (pickle.PicklingError, AttributeError):
        return bytes(cloudpickle.dumps(state))


def unpickled(data: bytes) -> Run:
    """The run again, with any trials that its log has gained since."""
    snapshot, count, numbers, points, log, callback = pickle.loads(data)
    if log:
        snapshot.finished.extend(log.read_on())
    run = Run.repeated(snapshot)
    again = [run.queue.points(number, number + 1).tobytes() for number in numbers]
    if run.count < count or again != [x.tobytes() for x in points]:
        raise pickle.UnpicklingError(
            "This Optimizer's search does not repeat its trials here. Load it with the release "
            "of exdirect that pickled it, or go on from its log."
        )
    run.log, run.callback = log, callback
    return run
