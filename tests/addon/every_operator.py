"""A tour that runs each of the add-on's operators, mostly with its defaults."""

import contextlib
from pathlib import Path

import bpy

from tests.addon.harness import add, evaluated_points, select_faces


class Tour:
    """Writes its files in the working folder."""

    def __init__(self):
        self.done = {"add"}

    def run(self):
        """Return the names of the operators that the tour left out."""
        for leg in (self.design, self.compose, self.draw, self.make, self.bring_in, self.fit):
            bpy.data.batch_remove(list(bpy.data.objects))
            leg()
        return set(dir(bpy.ops.quadfold)) - self.done

    def call(self, name, /, **arguments):
        assert getattr(bpy.ops.quadfold, name)(**arguments) == {"FINISHED"}, name
        self.done.add(name)

    def write(self, name, file, **arguments):
        self.call(name, filepath=str(Path(file).absolute()), **arguments)
        assert Path(file).stat().st_size > 100, file

    def design(self):
        add("isogram-deltoid2", (2, 2))
        for name in (
            *("analyse", "store_curvature", "add_gauss_map", "add_limit_surface", "refine"),
            *("add_strip_operation", "remove_strip_operation", "toggle_developable", "refine_bands"),
            *("anchor_at_cursor", "rebuild", "even_scale"),
        ):
            self.call(name)
        self.call("leave_out_panel", row=0, column=0)
        self.call("bring_back")
        select_faces(bpy.context.object, [0])
        self.call("leave_out_selected")
        self.write("export_preset", "shared.json")
        self.call("import_preset", filepath=str(Path("shared.json").absolute()))
        self.call("save_preset", name="Mine")
        for preset in ("user:shared", "user:Mine"):
            self.call("remove_preset", preset=preset)

    def compose(self):
        add("miura", (2, 2))
        self.call("change_pattern", preset="isogram-deltoid2")
        add("isogram-deltoid2", (2, 2))
        self.call("vary", seed=0)
        self.call("compose")
        add("equimodular-conic", (1, 1))
        self.call("next_tiling")

    def draw(self):
        sheet = add("t-hedron")
        self.call("draw_curves")
        sheet.select_set(False)
        for curve in (sheet.quadfold_hedra.profile, sheet.quadfold_hedra.trajectory):
            curve.parent = None
            curve.select_set(True)
            bpy.context.view_layer.objects.active = curve
        self.call("sweep_curves")

    def make(self):
        add("miura", (2, 2))
        bpy.context.scene.frame_end = 3
        for name in (
            *("set_material", "stick_textures", "thick_panels", "check_collisions"),
            *("animate", "studio_shot", "studio_bring_back"),
        ):
            self.call(name)
        self.write("export_stl", "sculpture.stl")
        self.write("export_print", "sculpture.3mf", orient="BEST")
        self.write("export_print", "pinned.3mf", solid="PINNED", size=250, bed=(0, 0))
        for solid in ("WORKING", "STRIPS", "KIT"):
            self.write("export_print", f"{solid}.3mf", solid=solid, size=80)
        for suffix in ("svg", "dxf", "pdf", "csv"):
            self.write("export_cutting", f"cut.{suffix}")
        self.write("export_animation", "motion.fold")
        for name in ("add_facade", "add_node_copies"):
            add("miura", (2, 2))
            self.call(name)

    def bring_in(self):
        for file in ("cut.svg", "motion.fold"):
            self.call("import_pattern", filepath=str(Path(file).absolute()))
        bpy.ops.object.convert(target="MESH")
        mesh = bpy.context.object
        del mesh["quadfold_design"]
        self.call("make_foldable")
        self.call("edit_source")
        bpy.ops.mesh.select_all(action="SELECT")
        self.call("mark_edges", kind="CLEAR")
        bpy.ops.object.mode_set(mode="OBJECT")
        for answer in ("dismiss_fault", "edit_fault"):
            bpy.ops.mesh.primitive_cube_add()
            with contextlib.suppress(RuntimeError):
                bpy.ops.quadfold.make_foldable()
            self.call(answer)
        bpy.ops.object.mode_set(mode="OBJECT")

    def fit(self):
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=8, y_subdivisions=2)
        for vertex in bpy.context.object.data.vertices:
            vertex.co.z = -0.5 * vertex.co.x**2
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="DESELECT")
        self.call("mark_supports")
        bpy.ops.object.mode_set(mode="OBJECT")
        self.call("fit", max_panels=36, family="t-hedron")
        assert len(evaluated_points(bpy.context.object)) > 9
        self.call("use_candidate")
        self.call("show_distance")
