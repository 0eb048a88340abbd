from .drafts import Draft as Draft, keep_draft as keep_draft, open_draft as open_draft
from .file_report import (
    report_csv as report_csv,
    report_html as report_html,
    result_dict as result_dict,
    window_rows as window_rows,
)
from .from_files import (
    Inputs as Inputs,
    Result as Result,
    analyze_run as analyze_run,
    fit_run as fit_run,
)
from .layout_shelf import keep_layout as keep_layout, kept_layouts as kept_layouts
from .notebook import RUN_KINDS as RUN_KINDS, listed_runs as listed_runs
from .saved_files import OpenedRun as OpenedRun, open_run as open_run, save_run as save_run
