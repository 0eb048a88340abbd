"""What the client's errors mean. It wraps the cause, so the whole chain of each one is read."""

import re

import requests

from witness_engine.errors import InputError


class ServiceError(InputError):
    """IBM refused a request or could not be reached. The message never holds the key."""


class OutageError(ServiceError):
    """A failure that may pass by itself."""


class RateLimitError(OutageError):
    """Too many requests. The one that was refused did nothing."""


class NotFoundError(ServiceError):
    """IBM does not know what was asked for, such as a job that was deleted."""


_WRONG_KEY = "IBM did not accept the key. It must be an IBM Cloud API key that is still valid."
_BY_STATUS = {
    401: (ServiceError, _WRONG_KEY),
    403: (ServiceError, "This key is not permitted to use {}. Ask its administrator for access."),
    404: (NotFoundError, "IBM could not find what was asked for in {}."),
    409: (ServiceError, "IBM refused, because {} has passed its usage limit."),
    429: (RateLimitError, "IBM is getting too many requests from this account. Try again later."),
    503: (OutageError, "IBM's service is unavailable, perhaps for maintenance. Try again later."),
}


def explain(error: BaseException, instance: str) -> ServiceError | None:
    """The plain error behind one of the client's, if it has a known cause."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, requests.ConnectionError | requests.Timeout):
            return OutageError(
                "IBM cannot be reached. Check the network connection, and try again."
            )
        status = _status(cause)
        if type(cause).__module__.startswith("ibm_cloud_sdk_core") and status in (400, 403, 404):
            return ServiceError(_WRONG_KEY)
        if status in _BY_STATUS:
            kind, message = _BY_STATUS[status]
            return kind(message.format(instance))
        if status >= 500:
            return OutageError("IBM's server is failing at the moment. Try again later.")
        cause = cause.__cause__ or cause.__context__
    return None


def _status(error: BaseException) -> int:
    if isinstance(error, requests.exceptions.RetryError):  # only its text has the status
        repeated = re.search(r"too many (\d+) error", str(error))
        return int(repeated[1]) if repeated else 500
    response = getattr(error, "response", None)
    return getattr(error, "status_code", None) or getattr(response, "status_code", 0)
