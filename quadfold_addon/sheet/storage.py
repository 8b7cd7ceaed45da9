"""Where a sheet's motion lives in its mesh. `motion_pages` writes this layout and the nodes read it.

Keeping everything in hidden attributes means that a sheet is one object and one mesh, which Blender
duplicates, appends, links and saves unaided. A change to the layout needs a new `VERSION`: saved
sheets keep the node group that they were made with.
"""

VERSION = 2
PREFIX = ".quadfold_"

# Numbers, three to a vertex. The name differs in each version, so that no group misreads another's mesh.
HEADER = f"{PREFIX}header_{VERSION}"
HEADER_ROWS = (
    ("low", "high", "pieces"),
    ("low_remainder", "high_remainder", "creases"),  # each end of the range is two float32s
    ("vertices", "edges", "pieces_a_page"),
    ("on_floor", "period_rows", "edge_length"),  # `period_rows` is 0 unless the sheet is tiled
    # A sheet of four vertices has no room for the rest, and reads zeros.
    ("low_spring", "high_spring", "entries"),
    ("width", "period_columns", "distinct_rows"),
    ("origin_row", "origin_column", "held"),
    ("centre_x", "centre_y", "centre_z"),
)
# After these rows the header has a row for each equal cell of the range, as many as fit up to this number.
# It holds the piece at the cell's middle and that piece's ends, which spares most searches of the breaks.
MOST_CELLS = 1024
BREAKS = PREFIX + "breaks"  # three to an edge
# The entry that has an edge's fold angle. If it is no hinge, so far below 0 that a page reads as zero.
EDGE_CREASE = PREFIX + "edge_crease"

# Series come in numbered pages of vectors. Matrices would be faster to sum, but Blender 4.5 crashes when
# Edit Mode adds to a mesh that has any. Most sheets have their series in the basis T(4a)·T(b), for a and b
# from 0 to 3. Each piece has a page for each term, with a vector for each vertex.
PAGE_MARK = "#"
SHAPE_PAGES = tuple(f"{PREFIX}shape_{a}{b}_{PAGE_MARK}" for a in range(4) for b in range(4))
# The distinct creases lie on the edges, in as many whole pieces as fit. Four pages have the terms b = 1, 2, 3
# of each a, the fifth has b = 0 for a = 1, 2, 3, and the last has the constant, as a number.
CREASE_PAGES = tuple(f"{PREFIX}crease_{part}_{PAGE_MARK}" for part in range(6))

# A large repeating sheet is tiled instead. Its pages lie on the vertices, and hold whole pieces, each as
# Chebyshev terms from the last to the first, each a vector for every entry. The creases come last, in x.
UNIT_PAGES = f"{PREFIX}unit_{PAGE_MARK}"
# The length of the edge east of a vertex; in the last column, of that south of its row's first.
STEP = PREFIX + "step"
# Dividing each vertex's number to find these would take as long as placing it.
ROW = PREFIX + "row"
IN_ROWS = PREFIX + "in_rows"  # the vertex of the distinct rows that it repeats
HELD = PREFIX + "held"  # lists the vertices whose mean stays put

# Not hidden, since later modifiers need it: the edges between two faces of one panel, if there are any.
INSIDE_PANEL = "inside_panel"
