"""A stand-in for IBM's servers on this machine, for the real client to talk to.

It runs the circuits that it is sent, without noise and without the product's simulator.
"""

import json
import os
import socket
import threading
import time
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qs, urlsplit

import jwt
import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from qiskit_ibm_runtime.quantum_program.converters import quantum_program_from_2_0

KEY = "a-dummy-key-7f3a9c"
DEVICE = "ibm_loopback"
CRNS = {
    plan: f"crn:v1:bluemix:public:quantum-computing:us-east:a/0:{plan}::"
    for plan in ("premium", "open")
}


def tensor(bits):
    return CompressedTensorModel.from_numpy(np.asarray(bits, bool)).model_dump(mode="json")


def newer_result(registers, passthrough=None):
    """A v2.0 result, with a dictionary of boolean arrays for each circuit."""
    data = [
        {"results": {name: tensor(bits) for name, bits in item.items()}, "metadata": {}}
        for item in registers
    ]
    return {
        "schema_version": "v2.0",
        "data": data,
        "metadata": {"chunk_timing": []},
        "passthrough_data": passthrough,
        "semantic_role": "sampler_v2",
    }


def sampled_bits(circuit, shots, rng):
    """A row a shot, with classical bit k in column k."""
    active = sorted({circuit.find_bit(q).index for gate in circuit.data for q in gate.qubits})
    ket, read = Statevector.from_label("0" * len(active)), {}
    for gate in circuit.data:
        wires = [active.index(circuit.find_bit(qubit).index) for qubit in gate.qubits]
        if gate.name == "measure":
            read[circuit.find_bit(gate.clbits[0]).index] = wires[0]
        elif gate.name not in ("barrier", "delay"):
            ket = ket.evolve(gate.operation, wires)
    drawn = rng.choice(ket.dim, shots, p=ket.probabilities())
    return np.stack([drawn >> read[bit] & 1 for bit in sorted(read)], axis=1).astype(bool)


class Cloud:
    """What the server knows. Tests change these fields to make it misbehave."""

    def __init__(self):
        folder = Path(FakeManilaV2.dirname)
        self.configuration = json.loads((folder / FakeManilaV2.conf_filename).read_text())
        self.configuration["backend_name"] = DEVICE
        self.properties = json.loads((folder / FakeManilaV2.props_filename).read_text())
        self.jobs = {}
        self.bad_gateways = 0  # submissions that get a 502
        self.accepts_despite_502 = True
        self.down = ()  # the ends of paths that get a 500
        self.misreads_zero = 0.0
        self.lost_circuits = 0
        self.on_submit = lambda body: None
        self.rng = np.random.default_rng(5)

    def finish(self, *job_ids, status="Completed", reason=None):
        for job_id in job_ids or self.jobs:
            self.jobs[job_id]["state"] = {"status": status, "reason": reason}

    def program(self, job_id):
        return quantum_program_from_2_0(ParamsModel(**self.jobs[job_id]["params"]))[0]

    def answer(self, path, query, body):
        if path.endswith(self.down):
            return 500, {}
        match path.removeprefix("/api/v1").strip("/").split("/"):
            case ["identity", "token"]:
                return self._token(parse_qs(body)["apikey"][0])
            case ["search", *_]:
                common = {"tags": [], "doc": {"extensions": {"allocated": 1}}}
                items = [
                    {"crn": crn, "name": f"lab-{plan}", "service_plan_unique_id": plan, **common}
                    for plan, crn in CRNS.items()
                ]
                return 200, {"items": items}
            case ["catalog", plan]:
                pricing = {"pricing": {"type": "free" if plan == "open" else "paid"}}
                return 200, {"overview_ui": {"en": {"display_name": plan}}, "metadata": pricing}
            case ["backends"]:
                return 200, {"devices": [{"name": DEVICE, "status": {"name": "online"}}]}
            case ["backends", _, "status"]:
                return 200, {"state": True, "status": "active", "length_queue": 7}
            case ["backends", _, "configuration"]:
                return 200, self.configuration
            case ["backends", _, "properties"]:
                return 200, self.properties
            case ["instances", "usage"]:
                return 200, {"usage_limit_seconds": 600, "usage_consumed_seconds": 480}
            case ["jobs"] if body:
                return self._submit(json.loads(body))
            case ["jobs"]:
                found = [
                    self._public(i) for i, j in self.jobs.items() if j["tags"] == query["tags"]
                ]
                return 200, {"jobs": found, "count": len(found)}
            case ["jobs", job_id]:
                return 200, self._public(job_id)
            case ["jobs", job_id, "cancel"]:
                self.finish(job_id, status="Cancelled")
                return 200, {}
            case ["jobs", job_id, "results"]:
                return 200, self._result(job_id)
        return 404, {}

    def _token(self, key):
        if key != KEY:
            return 400, {"errorCode": "BXNIM0415E", "errorMessage": f"No such API key: {key}"}
        now = int(time.time())
        return 200, {"access_token": jwt.encode({"iat": now, "exp": now + 3600}, "s" * 32)}

    def _submit(self, body):
        self.on_submit(body)
        job_id = f"job{len(self.jobs)}"
        if not self.bad_gateways or self.accepts_despite_502:
            self.jobs[job_id] = {**body, "state": {"status": "Queued"}}
        if self.bad_gateways:
            self.bad_gateways -= 1
            return 502, {}
        return 200, {"id": job_id, "backend": DEVICE}

    def _public(self, job_id):
        job = self.jobs[job_id]
        program = {"id": job["program_id"]}
        return {"id": job_id, "backend": DEVICE, "program": program, "state": job["state"]}

    def _result(self, job_id):
        if self.jobs[job_id]["state"]["status"] != "Completed":
            return {}
        program = self.program(job_id)
        sent = json.loads(json.dumps(self.jobs[job_id]["params"]["quantum_program"]))
        del sent["passthrough_data"]["post_processor"]["circuits_metadata"][: self.lost_circuits]
        registers = []
        for item in program.items[self.lost_circuits :]:
            bits = sampled_bits(item.circuit, program.shots, self.rng)
            registers.append({"c": bits | (self.rng.random(bits.shape) < self.misreads_zero)})
        return newer_result(registers, sent["passthrough_data"])


class _Handler(BaseHTTPRequestHandler):
    def _reply(self):
        address = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        status, reply = self.server.cloud.answer(address.path, parse_qs(address.query), body)
        content = json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = _reply

    def log_message(self, *_):
        pass


@contextmanager
def serving(cloud):
    """Serve on a free port of this machine, and give the port."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.cloud = cloud
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@contextmanager
def client_confined_to(port, home):
    """Point the real client at this port, and fail if anything tries another address.

    The client swallows many errors, so the attempts are both blocked and counted.
    """
    base, strays = f"http://127.0.0.1:{port}", []

    def guarded(real, address_of):
        def call(*args, **options):
            address = address_of(*args)
            if not isinstance(address, str) and tuple(address[:2]) != ("127.0.0.1", port):
                strays.append(address)
                raise OSError(f"blocked: {address}")
            return real(*args, **options)

        return call

    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith("QISKIT_IBM") and not name.upper().endswith("_PROXY")
    }
    environment |= {
        "IAM_URL": base,
        "GLOBAL_SEARCH_URL": f"{base}/search",
        "GLOBAL_CATALOG_URL": f"{base}/catalog",
        "QISKIT_IBM_URL": base,
        "NO_PROXY": "127.0.0.1",
        "HOME": str(home),
    }

    def service(**how):
        where = {"url": base} if "token" in how else {}  # a saved account has its own
        return QiskitRuntimeService(**how, **where, url_resolver=lambda *_: f"{base}/api/v1")

    replacements = {
        "socket.getaddrinfo": guarded(socket.getaddrinfo, lambda *args: args),
        "socket.socket.connect": guarded(socket.socket.connect, lambda _, address: address),
        "socket.socket.connect_ex": guarded(socket.socket.connect_ex, lambda _, address: address),
        "witness_engine.ibm.account.QiskitRuntimeService": service,
        "qiskit_ibm_runtime.accounts.management._DEFAULT_ACCOUNT_CONFIG_JSON_FILE": str(
            Path(home) / "qiskit-ibm.json"
        ),
        "urllib3.util.retry.Retry.sleep": lambda *_: None,
    }
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, environment, clear=True))
        for target, replacement in replacements.items():
            stack.enter_context(mock.patch(target, replacement))
        yield
    assert not strays, f"connections to other addresses: {strays}"


@contextmanager
def closed_port():
    """A port of this machine that is held, but on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]
