"""Reading and writing tables."""

from .columns import Reading
from .frames import from_frame, to_frame
from .options import Options
from .reading import read_table
from .writing import check_destination, write_table

__all__ = [
    "Options",
    "Reading",
    "check_destination",
    "from_frame",
    "read_table",
    "to_frame",
    "write_table",
]
