"""Evaluating a batch in parallel, and handing on each trial as it finishes."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from exdirect.inputs.functions import Values
from exdirect.parallel.pickling import Function, PicklableFunction, Raised
from exdirect.parallel.pool import POLL_SECONDS, Lost, ProcessPool, Supervised
from exdirect.support.arrays import Floats
from exdirect.support.checks import whole_number

Deliver = Callable[[Floats, Values | Lost], None]


class Caller(NamedTuple):
    """The run whose trials the workers make.

    Attributes:
        deliver: Takes a finished trial.
        halted: Whether to start no more.
        describe: Names a point.
        slots: How many trials may be under way, or None for all of a batch.
        more: If the run is asynchronous, it gives up to so many new points.
    """

    deliver: Deliver
    halted: Callable[[], bool]
    describe: Callable[[Floats], str]
    slots: int | None
    more: Callable[[int], Floats] | None


def check_workers(workers: Any) -> Any:
    """A count of processes, an executor, or a map-like callable."""
    if isinstance(workers, Executor):
        return workers
    if callable(workers):
        # An executor's own map would hold a finished trial back behind a slower one.
        owner = getattr(workers, "__self__", None)
        return owner if isinstance(owner, Executor) and workers == owner.map else workers
    if workers is None:
        return 1
    if hasattr(workers, "map"):
        return workers.map
    if workers == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return whole_number("workers", workers, 1)


def count_workers(workers: Any) -> int | None:
    """How many trials they make at once, where that can be told."""
    pool = getattr(workers, "__self__", workers)
    count = getattr(pool, "_max_workers", getattr(pool, "_processes", None))
    return workers if isinstance(workers, int) else 1 if workers is map else count


@contextmanager
def parallel(
    function: Function, workers: Any, timeout: float | None
) -> Iterator[Callable[[Caller, Floats], None]]:
    """A way to evaluate points on `workers`, as `check_workers` returned them.

    With a `timeout`, or a number of workers, a trial whose process dies or overruns is `Lost`.
    """
    # What an initializer has set up is seen only by the functions of the worker's own modules.
    pool = getattr(workers, "__self__", workers)
    picklable = PicklableFunction(function, by_name=getattr(pool, "_initializer", None) is not None)
    with ExitStack() as stack:
        if isinstance(workers, int):
            own = stack.enter_context(closing(ProcessPool(picklable, timeout)))
            yield partial(_run_futures, own.submit, own.wait)
            return
        if timeout is not None:
            supervised = stack.enter_context(closing(Supervised(picklable, timeout)))
            picklable = PicklableFunction(supervised)
        if isinstance(workers, Executor):
            yield partial(_run_futures, lambda x: workers.submit(picklable, x), _wait)
        else:
            yield partial(_run_map, partial(workers, picklable))


def _wait(futures: list[Future[Any]]) -> list[Future[Any]]:
    # The timeout lets a time limit cancel what an executor still has in its queue.
    return list(wait(futures, POLL_SECONDS, FIRST_COMPLETED).done)


def _run_futures(
    submit: Callable[[Floats], Future[Any]],
    finished: Callable[[list[Future[Any]]], list[Future[Any]]],
    caller: Caller,
    points: Floats,
) -> None:
    """After an error or a stop, no trial starts, but those under way are awaited and kept."""
    running: dict[Future[Any], int] = {}
    errors: dict[int, BaseException] = {}
    started: list[Floats] = []
    waiting, deliver = iter(points), caller.deliver

    def collect(futures: list[Future[Any]], keep: Deliver) -> None:
        for future in sorted(futures, key=running.__getitem__):
            row = running.pop(future)
            if error := _hand_on(future.result, keep):
                errors[row] = error

    def if_valid(x: Floats, values: Values | Lost) -> None:
        # Ctrl-C reaches simulators too, and their death says nothing about the point.
        if not isinstance(values, Lost) and np.isfinite(np.append(*values[:2])).all():
            deliver(x, values)

    try:
        while True:
            if errors or caller.halted():
                running = {future: row for future, row in running.items() if not future.cancel()}
            elif free := (caller.slots or len(points)) - len(running):
                new = list(islice(waiting, free))
                for x in new or (caller.more(free) if caller.more else ()):
                    running[submit(x)] = len(started)
                    started.append(x)
            if not running:
                break
            collect(finished(list(running)), deliver)
    except BaseException:
        collect([future for future in running if not future.cancel() and future.done()], if_valid)
        raise
    if errors:
        error = errors[min(errors)]
        if isinstance(error, BrokenExecutor):
            suspects = "; ".join(caller.describe(started[row]) for row in sorted(errors)[:8])
            error.add_note(
                f"The unfinished trials were at {suspects}. To have a crash count as a failed "
                "trial, give workers= a number, or set trial_timeout (math.inf will do)."
            )
        raise error


def _run_map(apply: Callable[[list[Floats]], Any], caller: Caller, points: Floats) -> None:
    """A map that returns a list has paid for all of it; a lazy one is read only while needed."""
    returned = apply(list(points))
    errors, count = [], 0
    for count, item in enumerate(returned, start=1):  # noqa: B007
        # Dask's map returns futures.
        if error := _hand_on(getattr(item, "result", lambda item=item: item), caller.deliver):
            errors.append(error)
        if isinstance(returned, map) and (errors or caller.halted()):
            break
    else:
        if count < len(points):
            raise ValueError(f"workers gave {count} results for {len(points)} points")
    if errors:
        raise errors[0]


def _hand_on(fetch: Callable[[], Any], deliver: Deliver) -> BaseException | None:
    """Deliver one trial, or return what went wrong."""
    try:
        reply = fetch()
        if isinstance(reply, Raised):
            return reply.error
        deliver(*reply)
    except Exception as error:
        return error
    return None
