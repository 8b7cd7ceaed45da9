"""What a script can see of the add-on, in a form that two releases can compare."""

import bpy


def _settings(rna, prefix=""):
    found = {}
    for each in rna.properties:
        if each.identifier == "rna_type" or not each.identifier.startswith(prefix):
            continue
        default = getattr(each, "default", None)
        if getattr(each, "is_array", False):
            default = list(each.default_array)
        found[each.identifier] = [each.type, sorted(default) if isinstance(default, set) else default]
    return found


def public_names():
    """Return the type and default of every setting, by operator or property group."""
    names = {
        f"bpy.ops.quadfold.{name}": _settings(getattr(bpy.ops.quadfold, name).get_rna_type())
        for name in dir(bpy.ops.quadfold)
    }
    for owner in (bpy.types.Object, bpy.types.Scene, bpy.types.WindowManager):
        for each in owner.bl_rna.properties:
            if each.identifier.startswith("quadfold") and each.type == "POINTER":
                names[f"{owner.__name__}.{each.identifier}"] = _settings(each.fixed_type)
        names[owner.__name__] = _settings(owner.bl_rna, "quadfold")
    return names
