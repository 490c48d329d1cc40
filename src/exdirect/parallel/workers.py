"""Evaluating a batch in parallel, and handing on each trial as it finishes."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from exdirect.parallel.pickling import Function, PicklableFunction, Raised, Values
from exdirect.parallel.pool import POLL_SECONDS, Lost, ProcessPool, Supervised
from exdirect.support.arrays import Floats
from exdirect.support.checks import whole_number

Deliver = Callable[[Floats, Values | Lost], None]
RunBatch = Callable[[Deliver, Callable[[], bool], Floats], None]
"""Takes what to do with a finished trial, a test of whether to start no more, and the points."""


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


@contextmanager
def parallel(
    function: Function, workers: Any, timeout: float | None, describe: Callable[[Floats], str]
) -> Iterator[RunBatch]:
    """A way to run batches on `workers`, as `check_workers` returned them.

    With a `timeout`, or a number of workers, a trial whose process dies or overruns is `Lost`.
    """
    # What an initializer has set up is seen only by the functions of the worker's own modules.
    pool = getattr(workers, "__self__", workers)
    picklable = PicklableFunction(function, by_name=getattr(pool, "_initializer", None) is not None)
    with ExitStack() as stack:
        if isinstance(workers, int):
            own = stack.enter_context(closing(ProcessPool(picklable, timeout)))
            yield partial(_run_futures, own.submit, own.wait, workers, describe)
            return
        if timeout is not None:
            supervised = stack.enter_context(closing(Supervised(picklable, timeout)))
            picklable = PicklableFunction(supervised)
        if isinstance(workers, Executor):
            yield partial(
                _run_futures, lambda x: workers.submit(picklable, x), _wait, None, describe
            )
        else:
            yield partial(_run_map, partial(workers, picklable))


def _wait(futures: list[Future[Any]]) -> list[Future[Any]]:
    # The timeout lets a time limit cancel what an executor still has in its queue.
    return list(wait(futures, POLL_SECONDS, FIRST_COMPLETED).done)


def _run_futures(
    submit: Callable[[Floats], Future[Any]],
    finished: Callable[[list[Future[Any]]], list[Future[Any]]],
    at_once: int | None,
    describe: Callable[[Floats], str],
    deliver: Deliver,
    halted: Callable[[], bool],
    points: Floats,
) -> None:
    """After an error or a stop, no trial starts, but those under way are awaited and kept."""
    running: dict[Future[Any], int] = {}
    errors: dict[int, BaseException] = {}
    started = 0

    def collect(futures: list[Future[Any]], keep: Deliver) -> None:
        for future in sorted(futures, key=running.__getitem__):
            row = running.pop(future)
            if error := _hand_on(future.result, keep):
                errors[row] = error

    def if_valid(x: Floats, values: Values | Lost) -> None:
        # Ctrl-C reaches simulators too, and their death says nothing about the point.
        if not isinstance(values, Lost) and np.isfinite(np.append(*values)).all():
            deliver(x, values)

    try:
        while True:
            if errors or halted():
                running = {future: row for future, row in running.items() if not future.cancel()}
            else:
                while started < len(points) and len(running) < (at_once or len(points)):
                    running[submit(points[started])] = started
                    started += 1
            if not running:
                break
            collect(finished(list(running)), deliver)
    except BaseException:
        collect([future for future in running if not future.cancel() and future.done()], if_valid)
        raise
    if errors:
        error = errors[min(errors)]
        if isinstance(error, BrokenExecutor):
            suspects = "; ".join(describe(points[row]) for row in sorted(errors)[:8])
            error.add_note(
                f"The unfinished trials were at {suspects}. To have a crash count as a failed "
                "trial, give workers= a number, or set trial_timeout (math.inf will do)."
            )
        raise error


def _run_map(
    apply: Callable[[list[Floats]], Any],
    deliver: Deliver,
    halted: Callable[[], bool],
    points: Floats,
) -> None:
    """A map that returns a list has paid for all of it; a lazy one is read only while needed."""
    returned = apply(list(points))
    errors, count = [], 0
    for count, item in enumerate(returned, start=1):  # noqa: B007
        # Dask's map returns futures.
        if error := _hand_on(getattr(item, "result", lambda item=item: item), deliver):
            errors.append(error)
        if isinstance(returned, map) and (errors or halted()):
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
