"""The controller before and after tuning."""

import numpy as np
import pandas as pd
import seaborn as sns

from exdirect.benchmark.reproduction import ControllerTuning, Response
from exdirect.report import wording
from exdirect.report.output import Drawing, Output
from exdirect.report.style import Grid, Keywords
from exdirect.report.wording import METHODS, real

_LIMIT: Keywords = {"color": "0.5", "linewidth": 0.5, "linestyle": ":"}


def findings(tuning: ControllerTuning, out: Output) -> None:
    for constant, value in tuning.plant.items():
        is_share = constant in ("band", "overshoot_limit")
        out.say(
            f"plant:{constant.replace('_', '-')}",
            wording.percent(value) if is_share else real(value),
        )
    out.say("gain-count", wording.number(len(tuning.after.gains)))
    out.say("best-known", real(tuning.best_known, 4))
    out.say(
        "tuning",
        f"The untuned controller {_behaviour(tuning.before, tuning)}.",
        f"The one that {METHODS[tuning.method]} finds in {wording.integer(tuning.trials)} trials",
        f"{_behaviour(tuning.after, tuning)}.",
    )


def _behaviour(response: Response, tuning: ControllerTuning) -> str:
    settles = response.settling_time <= tuning.plant["horizon"]
    gains = ", ".join(f"{gain:.3g}" for gain in response.gains)
    return (
        f"has the gains $({gains})$ and "
        + (rf"settles in {response.settling_time:.3f}\,s" if settles else "does not settle")
        + rf", with an overshoot of {100 * max(response.overshoot, 0):.2f}\% and an effort of "
        + rf"{response.effort:.2f}\,N$^2$s"
        + ("" if response.feasible else ", so it is infeasible")
    )


def figure(tuning: ControllerTuning) -> list[Drawing]:
    plant = tuning.plant
    figure, (position, force) = Grid(2, 0.48).figure(2)
    numbers = []
    styles: dict[str, tuple[Response, Keywords]] = {
        "untuned": (tuning.before, {"color": "0.45", "linestyle": "--", "linewidth": 0.9}),
        "tuned": (tuning.after, {"color": "black", "linewidth": 1.2}),
    }
    for label, (response, style) in styles.items():
        time = plant["sample_time"] * np.arange(len(response.position))
        sns.lineplot(x=time, y=response.position, ax=position, label=label, estimator=None, **style)
        series = {"time": time, "position": response.position, "force": response.force}
        numbers.append(pd.DataFrame({"controller": label, **series}))
        force.step(time, response.force, where="post", **style)
        if response.settling_time <= plant["horizon"]:
            position.axvline(response.settling_time, ymin=0.5, color=style["color"], linewidth=0.5)
    band = plant["setpoint"] * (1 + plant["band"] * np.array([-1, 1]))
    position.axhspan(*band, color="0.85", linewidth=0)
    position.legend(loc="lower right")
    for sign in (-1, 1):
        force.axhline(sign * plant["force_limit"], **_LIMIT)
    for axes, quantity in ((position, "cart position (m)"), (force, "force (N)")):
        axes.set(xlabel="time (s)", ylabel=quantity, xlim=(0, plant["horizon"]))
    return [Drawing(figure, pd.concat(numbers))]
