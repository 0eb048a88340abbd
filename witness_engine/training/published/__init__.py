"""The methods of Rosebush, Greenwood, Shahaj and Qian. See docs/published-methods.md.

TensorFlow is loaded when training starts, not when this package is imported.
"""

from witness_engine.training.published.memory import check_published
from witness_engine.training.published.parameters import paper_parameters
from witness_engine.training.published.run import PublishedRun, run_published, train_published

__all__ = [
    "PublishedRun",
    "check_published",
    "paper_parameters",
    "run_published",
    "train_published",
]
