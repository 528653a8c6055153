"""PNML files (ISO/IEC 15909-2), in and out.

What the standard has no place for goes into `<toolspecific tool="RCM Planner">`, as JSON with the field names
of `net_json`. Whatever it does have a place for is written there alone, so that another editor's changes are
not lost.
"""

from .reading import Imported, read_pnml
from .writing import write_pnml

__all__ = ["Imported", "read_pnml", "write_pnml"]
