from .circuits import (
    circuits_of as circuits_of,
    read_all_circuits as read_all_circuits,
    read_circuits as read_circuits,
)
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
    Choices as Choices,
    Curve as Curve,
    FileContents as FileContents,
    LabFile as LabFile,
    first_few as first_few,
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
from .nested.chosen_sets import require_path as require_path, settings_by_path as settings_by_path
from .nested.count_sets import CountSet as CountSet
from .options import (
    OPTIONS as OPTIONS,
    PICOSECONDS as PICOSECONDS,
    SKIP as SKIP,
    ReadOptions as ReadOptions,
)
from .parts import Part as Part, column_letter as column_letter
from .readers import (
    file_count_sets as file_count_sets,
    file_parts as file_parts,
    read_by_circuit as read_by_circuit,
    read_file as read_file,
)
from .roles import role_named as role_named
from .sources import (
    MAX_FILE_BYTES as MAX_FILE_BYTES,
    MAX_FILES as MAX_FILES,
    MAX_TOTAL_BYTES as MAX_TOTAL_BYTES,
    gather_paths as gather_paths,
    members_of as members_of,
    unpack as unpack,
    within_limits as within_limits,
)
from .tables.proposals import proposed_roles as proposed_roles, with_role as with_role
