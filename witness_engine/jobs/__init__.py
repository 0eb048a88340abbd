"""Long work in processes of its own, which outlive the page and the server that started it."""

from witness_engine.jobs.board import Job
from witness_engine.jobs.control import cancel, job, job_parameters, recent_jobs, submit, wait

__all__ = ["Job", "cancel", "job", "job_parameters", "recent_jobs", "submit", "wait"]
