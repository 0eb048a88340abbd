from .advice import what_would_help as what_would_help
from .allowances import (
    PHOTONIC_BASIS_ERROR_DEG as PHOTONIC_BASIS_ERROR_DEG,
    PHOTONIC_DRIFT_PERCENT as PHOTONIC_DRIFT_PERCENT,
)
from .apparatus import (
    APPARATUS_NAMES as APPARATUS_NAMES,
    DEVICE as DEVICE,
    PHOTONS as PHOTONS,
    PLATFORMS as PLATFORMS,
    Apparatus as Apparatus,
    as_apparatus as as_apparatus,
)
from .power import MOST_SHOTS as MOST_SHOTS
from .shots import DEFAULT_SHOTS as DEFAULT_SHOTS, NOISES as NOISES, Noise as Noise
