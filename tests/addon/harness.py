"""Drive and read real Blender, by routes that do not pass through the add-on's own readers."""

import contextlib
import ctypes
import os
import subprocess
import sys
import tempfile
import textwrap
import types

import bpy
import numpy as np


def add(preset="miura", units=None, **settings):
    if units:
        settings["units"] = units
    assert bpy.ops.quadfold.add(preset=preset, **settings) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def set_angle(obj, angle):
    obj["fold_angle"] = angle
    obj.update_tag()


def select_faces(obj, faces):
    """Enter Edit Mode with only these faces selected."""
    import bmesh  # which exists only once bpy is loaded

    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="FACE")
    bpy.ops.mesh.select_all(action="DESELECT")
    for face in bmesh.from_edit_mesh(obj.data).faces:
        if face.index in faces:
            face.select_set(True)


def delete_faces(obj, faces, kind="FACE"):
    """Delete faces, or their vertices or edges, as in Edit Mode, and leave it."""
    select_faces(obj, faces)
    bpy.ops.mesh.delete(type=kind)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()


def exported_lines(folder, start):
    """Close the active sheet, export it as OBJ, and return the words of the lines that begin so."""
    bpy.context.scene.frame_end = 2
    bpy.ops.quadfold.animate(motion="CLOSE", avoid_collisions=False)
    bpy.context.scene.frame_set(2)
    bpy.ops.quadfold.export_animation(filepath=str(folder / "sheet"), file_format="OBJ")
    lines = (line.split() for line in (folder / "sheet-0002.obj").read_text().splitlines())
    return [words[1:] for words in lines if words[:1] == [start]]


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def values(items, name, width=1, dtype=np.float32):
    array = np.empty(len(items) * width, dtype)
    items.foreach_get(name, array)
    return array.reshape(-1, width) if width > 1 else array


def evaluated_points(obj):
    """Return the folded vertices (n, 3) in object space."""
    return values(evaluated(obj).data.vertices, "co", 3).astype(float)


def world_points(obj):
    points, matrix = evaluated_points(obj), np.array(evaluated(obj).matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def edge_attribute(obj, name, dtype=np.float32):
    return values(evaluated(obj).data.attributes[name].data, "value", dtype=dtype)


def belongings(obj):
    """Return what is the user's, which no edit, damage or rebuild may take away.

    The fold's keys change with its range, so only their frames are listed.
    """
    action = obj.animation_data.action if obj.animation_data else None
    bags = action.layers[0].strips[0].channelbags if action else []
    return (
        [key.co.x for bag in bags for curve in bag.fcurves for key in curve.keyframe_points],
        [slot.name for slot in obj.material_slots],
        [modifier.name for modifier in obj.modifiers if modifier.type != "NODES"],
        np.round(np.array(obj.matrix_basis), 4).tolist(),
    )


@contextlib.contextmanager
def viewport():
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    region = next(region for region in area.regions if region.type == "WINDOW")
    with bpy.context.temp_override(window=window, area=area, region=region):
        yield


def draw(owner, method="draw", **attributes):
    """Draw a panel, a menu or a draw function into a real layout, and return every item drawn."""
    with viewport(), _console() as printed:
        manager = bpy.context.window_manager
        layout = manager.popover_begin__internal().layout
        stand_in = types.SimpleNamespace(layout=layout, **attributes)
        for name in dir(owner) if isinstance(owner, type) else ():
            if isinstance(getattr(owner, name, None), types.FunctionType):
                setattr(stand_in, name, types.MethodType(getattr(owner, name), stand_in))
            elif isinstance(getattr(owner, name, None), str) and not name.startswith("_"):
                vars(stand_in).setdefault(name, getattr(owner, name))
        getattr(owner, method, owner)(stand_in, bpy.context)
        items = list(_flattened(layout.introspect()))
    assert "not found" not in printed[0] and "unknown operator" not in printed[0], printed[0]
    return items


def draw_operator(operator):
    """Draw an operator's own redo panel or file dialog, with the settings that it last had."""
    settings = bpy.context.window_manager.operator_properties_last(operator.bl_idname)
    # Only real settings can be drawn, so their class borrows the operator's methods for a moment.
    methods = {name: getattr(operator, name, None) for name in dir(operator) if not hasattr(settings, name)}
    lent = {name: item for name, item in methods.items() if isinstance(item, types.FunctionType | property)}

    def as_operator(panel, context):
        borrowed = lent | {"layout": panel.layout, "properties": settings}
        for name, item in borrowed.items():
            setattr(type(settings), name, item)
        try:
            operator.draw(settings, context)
        finally:
            for name in borrowed:
                delattr(type(settings), name)

    return draw(as_operator)


def drawn_text(owner):
    return " ".join(item.get("draw_string", "") for item in draw(owner))


def run_blender(script, *arguments, python=sys.executable, environment=None, timeout=600):
    """Run a script in a fresh Blender without the add-on, and return what it printed."""
    # bpy is left without its clean-up, where 4.5 can hang.
    source = f"import os, sys, bpy\n{textwrap.dedent(script)}\nsys.stdout.flush()\nos._exit(0)"
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run(
            [python, "-c", source, *map(str, arguments)],
            cwd=folder,
            # Blender takes relative paths from PWD.
            env=os.environ | {"BLENDER_USER_RESOURCES": folder, "PWD": folder} | (environment or {}),
            capture_output=True,
            text=True,
            timeout=timeout,
            check=False,
        )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def _flattened(items):
    for item in items:
        if "items" in item:
            yield from _flattened(item["items"])
        else:
            yield item


@contextlib.contextmanager
def _console():
    """Capture what Blender's C code prints, which is its only complaint about a wrong name in a layout."""
    printed = []
    with tempfile.TemporaryFile() as file:
        saved = {stream: os.dup(stream) for stream in (1, 2)}
        for stream in saved:
            os.dup2(file.fileno(), stream)
        try:
            yield printed
        finally:
            ctypes.CDLL(None).fflush(None)
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)
            file.seek(0)
            printed.append(file.read().decode(errors="replace"))
