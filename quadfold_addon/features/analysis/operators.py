"""Analyse, Store Curvature, Add Gauss Map and Add Smooth Surface. Each takes the pose on screen."""

from typing import Any

import bpy
from bpy.types import Context, Object
from mathutils import Matrix

from .... import engine
from ....engine.base.errors import QuadfoldError
from ...sheet import materials, meshes, sheets, standing
from ...ui import base
from . import findings

CURVATURES = ("gaussian_curvature", "mean_curvature")
_COLOUR = (0.1, 0.45, 0.8, 1.0)


class Analyse(base.SheetOperator):
    """Work out the analysis of a sheet that is too large to keep it up to date"""

    bl_idname = "quadfold.analyse"
    bl_label = "Analyse"
    bl_options: Any = {"REGISTER"}

    def run(self, context: Context) -> None:
        findings.of_sheet(sheets.active(context), asked=True)
        findings.of_pose(sheets.active(context), asked=True)


class StoreCurvature(base.SheetOperator):
    """Store this pose's curvatures as the vertex attributes gaussian_curvature and mean_curvature"""

    bl_idname = "quadfold.store_curvature"
    bl_label = "Store Curvature"

    def run(self, context: Context) -> str:
        from ....engine.analysis.curvature import vertex_curvatures

        obj = sheets.active(context)
        pose, mesh = sheets.read(obj).pose(), obj.data
        if not sheets.is_editable(obj) or mesh.is_editmode or not meshes.is_whole(mesh):
            raise QuadfoldError(
                f'The mesh of "{obj.name}" cannot take attributes now. '
                "It must be local, undamaged and in Object Mode."
            )
        for name, values in zip(CURVATURES, vertex_curvatures(pose), strict=True):
            meshes.replace_attribute(mesh, name, "FLOAT", "POINT", values)
        mesh.update()
        return f"Stored {' and '.join(CURVATURES)} for this pose."


class AddGaussMap(base.SheetOperator):
    """Add the panels' normals in this pose as a mesh on a sphere, beside the sheet"""

    bl_idname = "quadfold.add_gauss_map"
    bl_label = "Add Gauss Map"

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        design = sheets.read(obj)
        pose, radius = design.pose(), design.size / 3
        child = _add_child(obj, "Gauss Map", *engine.gauss_map(pose))
        child.location = (pose.points[:, 0].max() + 1.5 * radius, *pose.points.mean(axis=0)[1:])
        child.scale = (radius,) * 3
        child.matrix_basis = Matrix(standing.to_object(obj).tolist()) @ child.matrix_basis
        # The map of a vertex that unfolds flat has no area, so its edges are what there is to see.
        child.show_wire = child.show_all_edges = True


class AddLimitSurface(base.SheetOperator):
    """Add the smooth ruled surface that this pose tends to as units are added"""

    bl_idname = "quadfold.add_limit_surface"
    bl_label = "Add Smooth Surface"

    def run(self, context: Context) -> str:
        obj = sheets.active(context)
        limit = engine.limit_surface(sheets.read(obj).pose())
        child = _add_child(obj, "Limit Surface", *limit.mesh())
        child.matrix_basis = Matrix(standing.to_object(obj).tolist())
        child.data.shade_smooth()
        child["distance"] = limit.distance
        return f"The pleats stand at most {limit.distance / sheets.stored(obj).size:.1%} of the size off it."


def _add_child(sheet: Object, title: str, points: Any, faces: Any) -> Any:
    mesh = bpy.data.meshes.new(f"{sheet.name} {title}")
    mesh.from_pydata(points.tolist(), [], [[k for k in face if k >= 0] for face in faces.tolist()])
    name = f"Quadfold {title}"
    mesh.materials.append(bpy.data.materials.get((name, None)) or materials.matte(name, _COLOUR)[0])
    child = bpy.data.objects.new(mesh.name, mesh)
    homes = [
        collection
        for collection in sheet.users_collection
        if collection.is_editable and not collection.override_library
    ]
    (homes or [bpy.context.scene.collection])[0].objects.link(child)
    child.parent = sheet
    return child
