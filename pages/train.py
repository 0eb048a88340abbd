"""Train a witness, watch it improve, and read off what to measure."""

from dashboard import (
    begin_page,
    choose_witness,
    designed_request,
    friendly_errors,
    in_address,
)
from dashboard.train_jobs import ask_to_start, follow_job
from dashboard.train_result import show_result

begin_page("Train")
job_id, request = in_address("job"), designed_request()
with friendly_errors():
    if in_address("step") == "start" and request:
        ask_to_start(request)
    elif not (job_id and follow_job(job_id)) and (witness := choose_witness()):
        show_result(witness)
