"""One measurement of PyPI's mirt: measure.py JOB. It reads and writes the files of measure.R."""

import gc
import json
import sys
import time
from importlib.metadata import version

import mirt
import numpy as np


def fit(y, model, accelerate="none"):
    """Fit on 21 nodes, with standard errors from the observed information."""
    options = {"model": model.upper()}
    if model == "1pl":
        # Its 1PL fixes the slope at 1, whereas the workload's common slope is to be estimated.
        options = {"model": "2PL", "constraints": [("discrimination", list(range(y.shape[1])))]}
    return mirt.fit_mirt(
        y, n_quadpts=21, compute_standard_errors=True, accelerate=accelerate, **options
    )


def estimates(result):
    """The parameters in the form that likelihood.R reads."""
    values = result.model.parameters
    slopes = values["discrimination"]
    locations = next(values[key] for key in ("difficulty", "thresholds", "steps") if key in values)
    guessing = values.get("guessing", np.zeros(len(slopes)))
    return {
        "items": [
            {"a": a, "d": (-a * b).tolist(), "guessing": c, "adjacent": "steps" in values}
            for a, b, c in zip(slopes, locations, guessing)
        ]
    }


def timed(call):
    gc.collect()
    start = time.perf_counter()
    value = call()
    return value, time.perf_counter() - start


def repeat_times(call, first, timing):
    """A slow first call is the measurement; a fast one is the warm-up."""
    if first > timing["slow"]:
        return [first]
    runs = int(min(max(timing["budget"] // first, timing["fewest"]), timing["most"]))
    return [timed(call)[1] for _ in range(runs)]


def read_responses(job):
    """Codes from 0 and -1 for a missing answer, in the row order and type that mirt prefers."""
    y = np.fromfile(job["data"], dtype=np.int32).reshape(-1, job["persons"]).T.astype(np.int_)
    given = y >= 0
    return np.ascontiguousarray(np.where(given, y - y[given].min(), -1))


def measure(job):
    y, model = read_responses(job), job["design"]["model"]
    fitted = fit(y, model) if job["task"] == "scores" else None
    call = {
        "fit": lambda: fit(y, model),
        "squarem": lambda: fit(y, model, "squarem"),
        "scores": lambda: mirt.fscores(fitted, y, method="MAP"),
    }[job["task"]]
    value, first = timed(call)
    fitted = value if fitted is None else fitted
    return {
        "version": version("mirt"),
        "times": repeat_times(call, first, job["timing"]),
        "loglik": float(fitted.log_likelihood),
        "estimates": estimates(fitted),
        "notes": [] if fitted.converged else ["did not converge"],
    }


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        job = json.load(file)
    result = measure(job)
    with open(job["result"], "w", encoding="utf-8") as file:
        json.dump(result, file)
