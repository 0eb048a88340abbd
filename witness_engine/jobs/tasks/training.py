"""Training as jobs: plain JSON in, and ids in the store out."""

from typing import Any

from witness_engine.progress import Monitor
from witness_engine.store import Store
from witness_engine.store.unstored import stored_ids
from witness_engine.training.api import answer, sweep
from witness_engine.training.request import Request
from witness_engine.training.round_axes import round_angles
from witness_engine.training.workers import Workers


def train_task(parameters: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    with Workers() as workers:
        witness = answer(Request.from_dict(parameters["request"]), workers, Store(), monitor)
    return {"witness": stored_ids(witness)[0]}


def sweep_task(parameters: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    request = parameters["request"]
    options = request["options"] | {"settings": parameters["settings"]}
    found = sweep(Request.from_dict(request).target, monitor=monitor, **options)
    stored_ids(*filter(None, found.values()))
    return {"witnesses": {str(count): w and w.fingerprint for count, w in found.items()}}


def round_task(parameters: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    store, step, plates = Store(), parameters["step_deg"], parameters["plates"]
    rounded = round_angles(store.get(parameters["witness"]), step, plates=plates, monitor=monitor)
    return {"witness": store.add(rounded)}
