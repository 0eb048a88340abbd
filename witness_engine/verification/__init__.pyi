from .comparison import baselines_for as baselines_for
from .ladder import claims_about as claims_about
from .margins import (
    CutMargin as CutMargin,
    cut_margins as cut_margins,
    describe_certificate as describe_certificate,
)
from .ppt_mixtures import check_limit_size as check_limit_size
from .sampling import (
    DEFAULT_SAMPLES as DEFAULT_SAMPLES,
    PAPER_SAMPLES as PAPER_SAMPLES,
    quick_samples as quick_samples,
)
