"""Turn crease patterns and meshes from other tools into sheets.

    file --readers--> Pattern --panels--> TaggedMesh --grid_folding--> Sheet
                                                     --any_pattern---> FoldingPath

`grid_folding` recovers a Grid, and finds its motion with `starts` and `snapping`.
Panels that are not whole quads get their Grid from `cells` and `carriers`, and `drawn_outline` trims its
Sheet back to them. `foldable.make_foldable` runs the whole chain. Nothing is imported here, so that the OBJ
reader can be used without the rest.
"""
