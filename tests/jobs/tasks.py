"""A task that ends however a test tells it to."""

import math
import os
import time

from witness_engine import NoWitnessError, Progress


def scripted(parameters, monitor):
    ending = parameters.get("ending")
    monitor.report(Progress(0.5, "Halfway", {"best": 0.25, "broken": math.nan}))
    while ending == "never" or (ending == "on cancel" and not monitor.cancelled()):
        time.sleep(0.02)
    if ending == "refusal":
        raise NoWitnessError("No witness found.")
    if ending == "fault":
        print(parameters)
        raise KeyError(parameters.get("token"))
    if ending == "exit":
        os._exit(7)
    return {"best": 0.25, "token length": len(parameters.get("token", ""))}
