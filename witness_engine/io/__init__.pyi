from .file_kinds import is_witness_file as is_witness_file, refuse_picture as refuse_picture
from .files import (
    check_writable as check_writable,
    read_limited as read_limited,
    write_atomically as write_atomically,
)
from .safe_text import as_table as as_table, file_name as file_name
from .tabular import DECIMAL_MARKS as DECIMAL_MARKS, decode_text as decode_text
