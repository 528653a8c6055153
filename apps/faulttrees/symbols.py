"""The symbols of IEC 61025, for the editor and for print: an SVG path and a fill for each kind of node.

Each hangs from (0, 6) and reaches down to about (0, 42).
"""

GATE, BASIC, OTHER = "#dbeafe", "#dcfce7", "#fef3c7"
_OR = "M -17 42 Q -17 16 0 6 Q 17 16 17 42 Q 0 31 -17 42 z"

SYMBOLS = {
    "and": ("M -17 40 V 23 A 17 17 0 0 1 17 23 V 40 z", GATE),
    "or": (_OR, GATE),
    "atleast": (_OR, GATE),
    "xor": (f"{_OR} M -17 42 L 0 6 L 17 42", GATE),
    "not": ("M -4 10 a 4 4 0 1 0 8 0 a 4 4 0 1 0 -8 0 M 0 14 L 16 40 H -16 z", GATE),
    "inhibit": ("M 0 6 L 15 15 V 33 L 0 42 L -15 33 V 15 z", GATE),
    "basic": ("M -16 22 a 16 16 0 1 0 32 0 a 16 16 0 1 0 -32 0", BASIC),
    "undeveloped": ("M 0 6 L 21 23 L 0 40 L -21 23 z", OTHER),
    "house": ("M 0 6 L 16 19 V 40 H -16 V 19 z", OTHER),
    "conditioning": ("M -22 21 a 22 13 0 1 0 44 0 a 22 13 0 1 0 -44 0", OTHER),
    "transfer": ("M 0 6 L 19 40 H -19 z", OTHER),
    "missing": ("M -15 8 H 15 V 38 H -15 z", "#fff"),
}
