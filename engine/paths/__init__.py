"""Fold any crease pattern by following a path through its poses, where no closed form does.

    Creases --linkage--> Linkage --tracking, stages--> legs of poses --series--> FoldingPath

`search.find_path` runs the chain, and `snapping` mends a drawing that rounding has locked. `drawings` has the
presets' patterns. Only `folding_path` is needed to play a stored path, so nothing is imported here.
"""
