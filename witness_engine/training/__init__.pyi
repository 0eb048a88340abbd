from .baselines import BASELINES as BASELINES
from .published import check_published as check_published
from .request import (
    MAX_TRAINED_SETTINGS as MAX_TRAINED_SETTINGS,
    Request as Request,
    is_large_ghz as is_large_ghz,
    most_settings as most_settings,
)
from .round_axes import ROUND_STEPS_DEG as ROUND_STEPS_DEG, has_round_angles as has_round_angles
