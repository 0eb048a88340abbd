from .circuits import read_circuits as read_circuits
from .dataset import (
    Dataset as Dataset,
    assemble as assemble,
    require_counted as require_counted,
    suggested_projectors as suggested_projectors,
)
from .formats.ibm import (
    MAX_RESULT_BYTES as MAX_RESULT_BYTES,
    CircuitCounts as CircuitCounts,
    is_ibm_result as is_ibm_result,
    read_ibm_result as read_ibm_result,
)
from .lab_files import (
    ANGLES as ANGLES,
    BIT_ORDERS as BIT_ORDERS,
    HANDEDNESS as HANDEDNESS,
    MISSING_OUTCOMES as MISSING_OUTCOMES,
    PICOSECONDS as PICOSECONDS,
    RECORDED as RECORDED,
    Choices as Choices,
    Curve as Curve,
    FileContents as FileContents,
    LabFile as LabFile,
    ReadOptions as ReadOptions,
    naming as naming,
)
from .layouts import (
    MAX_LAYOUT_BYTES as MAX_LAYOUT_BYTES,
    FileLayout as FileLayout,
    layout_for as layout_for,
    layout_from_json as layout_from_json,
    load_layout as load_layout,
    save_layout as save_layout,
)
from .parts import Part as Part, column_letter as column_letter
from .readers import file_parts as file_parts, read_file as read_file
from .roles import role_named as role_named
from .sources import (
    MAX_FILE_BYTES as MAX_FILE_BYTES,
    MAX_FILES as MAX_FILES,
    MAX_TOTAL_BYTES as MAX_TOTAL_BYTES,
    gather_paths as gather_paths,
    unpack as unpack,
    within_limits as within_limits,
)
from .tables.proposals import proposed_roles as proposed_roles, with_role as with_role
