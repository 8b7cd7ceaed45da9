"""The tolerances that several stages share. One that only a single algorithm needs stays beside it."""

# Radians. A vertex that stays open by more than this is locked rather than rounded, and a fold angle under
# it, straight from a closed form, is flat.
CLOSED = 1e-9

# Radians. A crease folded less than this lies flat. It is above the noise of a crease that never folds,
# even beside a turning point, where half the digits are lost.
FLAT = 1e-6

# Radians. Closed forms give angles that meet an identity, such as a developable vertex's, closer than this.
SAME_ANGLE = 1e-9

# A share of the sheet's size. A stored or imported sheet whose panels stretch or warp more is no mechanism.
RIGID = 1e-6

# A share of a value. One that has been through single precision, as in Blender's sliders, is off by less.
SINGLE_PRECISION = 1e-6
