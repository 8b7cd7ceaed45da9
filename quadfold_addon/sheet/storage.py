"""Where a sheet's motion lives in its mesh. The mesh builder writes this layout and the nodes read it.

Keeping everything in hidden attributes means that a sheet is one object and one mesh, which Blender
duplicates, appends, links and saves unaided. A change to the layout needs a new `VERSION`: saved
sheets keep the node group that they were made with.
"""

VERSION = 1
PREFIX = ".quadfold_"

# Numbers, three to a vertex.
HEADER = PREFIX + "header"
BREAKS = PREFIX + "breaks"
HEADER_FIELDS = (
    *("low", "low_remainder", "high", "high_remainder"),  # each end of the range as two float32s
    *("pieces", "terms", "vertices", "edges", "shape_entries", "crease_entries", "edge_length"),
    *("columns", "period_rows", "period_columns", "origin_row", "origin_column"),  # periodic sheets only
    *("centre_x", "centre_y", "centre_z"),
)

# Series coefficients, in pages of one vector a vertex. A page holds as many whole terms as fit.
PAGE_MARK = "#"
SHAPE_PAGES = PREFIX + "shape_" + PAGE_MARK
CREASE_PAGES = PREFIX + "crease_" + PAGE_MARK

EDGE_CREASE = PREFIX + "edge_crease"  # which tabulated angle an edge has, or -1 if it is no hinge
STEP = (
    PREFIX + "step"
)  # the length of the edge east of a vertex; in the last column, south of its row's first
HELD = PREFIX + "held"  # the vertices whose mean stays put

# Not hidden, since later modifiers need it: the edges between two faces of one panel, if there are any.
INSIDE_PANEL = "inside_panel"
