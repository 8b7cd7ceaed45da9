"""Write solids as 3MF, in millimetres: one object, with a part and a material for each body.

The bodies share one mesh, because PrusaSlicer takes components for objects of their own and drops each
to the bed. Its own list of the object's parts says which triangles are whose.
"""

import io
import zipfile
from collections.abc import Mapping
from xml.sax.saxutils import quoteattr

import numpy as np

from ..printing.solids import Solid

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
_MODEL = "3D/3dmodel.model"
_PARTS = "Metadata/Slic3r_PE_model.config"
_CONTENT_TYPES = (
    f'<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    '<Default Extension="config" ContentType="application/xml"/>'
    "</Types>"
)
_RELATIONSHIPS = (
    f'<Relationships xmlns="{_PACKAGE}/relationships">'
    f'<Relationship Id="model" Target="/{_MODEL}" Type="{_SCHEMAS}/2013/01/3dmodel"/>'
    "</Relationships>"
)
_COLOURS = ("#EDE3CF", "#2F6FDE")


def write_3mf(bodies: Mapping[str, Solid]) -> bytes:
    """Return the package that holds `bodies`, by name, in their places relative to one another."""
    package = io.BytesIO()
    parts = {"[Content_Types].xml": _CONTENT_TYPES, "_rels/.rels": _RELATIONSHIPS, _MODEL: _model(bodies)}
    if len(bodies) > 1:
        parts[_PARTS] = _part_list(bodies)
    with zipfile.ZipFile(package, "w") as archive:
        for name, text in parts.items():
            # A bare ZipInfo has a fixed date, so the same solid gives the same bytes.
            archive.writestr(
                zipfile.ZipInfo(name), _DECLARATION + text, zipfile.ZIP_DEFLATED, compresslevel=3
            )
    return package.getvalue()


def _model(bodies: Mapping[str, Solid]) -> str:
    materials = "".join(
        f'<base name={quoteattr(name)} displaycolor="{colour}"/>'
        for name, colour in zip(bodies, _COLOURS, strict=False)
    )
    name = quoteattr(" and ".join(bodies))
    # The format wants everything built in the positive octant.
    x, y, z = np.maximum(-np.min([body.vertices.min(axis=0) for body in bodies.values()], axis=0), 0) + 0.0
    return (
        f'<model unit="millimeter" xml:lang="en-US" xmlns="{_SCHEMAS}/core/2015/02">'
        '<metadata name="Application">Quadfold</metadata>'
        f'<resources><basematerials id="1">{materials}</basematerials>'
        f'<object id="2" type="model" name={name} pid="1" pindex="0">{_mesh(bodies)}</object></resources>'
        f'<build><item objectid="2" transform="1 0 0 0 1 0 0 0 1 {x:.9g} {y:.9g} {z:.9g}"/>'
        "</build></model>"
    )


def _mesh(bodies: Mapping[str, Solid]) -> str:
    whole = Solid.joined(list(bodies.values()))
    points = tuple(whole.vertices.ravel().tolist())
    vertices = '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n' * len(whole.vertices) % points
    materials = ["", *(f' pid="1" p1="{index}"' for index in range(1, len(bodies)))]
    rows = "".join(
        f'<triangle v1="%d" v2="%d" v3="%d"{material}/>\n' * len(body.triangles)
        for material, body in zip(materials, bodies.values(), strict=True)
    )
    triangles = rows % tuple(whole.triangles.ravel().tolist())
    return f"<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh>"


def _part_list(bodies: Mapping[str, Solid]) -> str:
    """Give each body its run of triangles, its name and an extruder of its own."""
    ends = np.cumsum([0, *(len(body.triangles) for body in bodies.values())])
    volumes = "".join(
        f'<volume firstid="{ends[index]}" lastid="{ends[index + 1] - 1}">'
        f'<metadata type="volume" key="name" value={quoteattr(name)}/>'
        f'<metadata type="volume" key="extruder" value="{index + 1}"/></volume>'
        for index, name in enumerate(bodies)
    )
    return f'<config><object id="2" instances_count="1">{volumes}</object></config>'
