"""Make the user's own procedural textures stay on the panels.

Blender works out Generated and Object coordinates after Geometry Nodes, so a sheet folds through them.
"""

from typing import Any

from bpy.types import Material, Object

from ...sheet import finishes, sheets, textures

# The textures that take Generated coordinates when nothing is plugged in.
_SOLID = {
    f"TEX_{kind}" for kind in ("BRICK", "CHECKER", "GABOR", "GRADIENT", "MAGIC", "NOISE", "VORONOI", "WAVE")
}


def slides(obj: Object) -> bool:
    return any(map(_sliding, _materials(obj)))


def stick(obj: Object) -> int:
    """Feed the panels' own coordinates to each texture that slides, and return how many there were."""
    count = 0
    for material in _materials(obj):
        if sockets := _sliding(material):
            textures.provide(obj.data, sheets.stored(obj).sheet)
            tree = material.node_tree
            source = tree.nodes.new("ShaderNodeGroup")
            source.node_tree = finishes.panel_coordinates_group()
            x, y = min(socket.node.location[:] for socket, _ in sockets)
            source.location = (x - 220, y - 280)
            for socket, output in sockets:
                tree.links.new(source.outputs[output], socket)
            count += len(sockets)
    return count


def _materials(obj: Object) -> list[Any]:
    worn = {slot.material for slot in obj.material_slots}
    return [material for material in worn if material and material.node_tree and material.is_editable]


def _sliding(material: Material) -> list[tuple[Any, str]]:
    """Return each input that takes sliding coordinates, and which those are."""
    found = []
    for node in material.node_tree.nodes:
        if node.type in _SOLID and node.inputs["Vector"].enabled and not node.inputs["Vector"].is_linked:
            found.append((node.inputs["Vector"], "Generated"))
        elif node.type == "TEX_COORD":
            # Another object's coordinates are a projection that the user means.
            names = ("Generated",) if node.object else ("Generated", "Object")
            found += [(link.to_socket, name) for name in names for link in node.outputs[name].links]
    return found
