"""Write solids as 3MF, in millimetres: one object, with a part and a material for each body."""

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
_CONTENT_TYPES = (
    f'<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    "</Types>"
)
_RELATIONSHIPS = (
    f'<Relationships xmlns="{_PACKAGE}/relationships">'
    f'<Relationship Id="model" Target="/{_MODEL}" Type="{_SCHEMAS}/2013/01/3dmodel"/>'
    "</Relationships>"
)
_COLOURS = ("#EDE3CF", "#2F6FDE")


def write_3mf(bodies: Mapping[str, "Solid"]) -> bytes:
    """Return the package that holds `bodies`, by name, in their places relative to one another."""
    package = io.BytesIO()
    parts = {"[Content_Types].xml": _CONTENT_TYPES, "_rels/.rels": _RELATIONSHIPS, _MODEL: _model(bodies)}
    with zipfile.ZipFile(package, "w") as archive:
        for name, text in parts.items():
            # A bare ZipInfo has a fixed date, so the same solid gives the same bytes.
            archive.writestr(
                zipfile.ZipInfo(name), _DECLARATION + text, zipfile.ZIP_DEFLATED, compresslevel=3
            )
    return package.getvalue()


def _model(bodies: Mapping[str, "Solid"]) -> str:
    materials = "".join(
        f'<base name={quoteattr(name)} displaycolor="{colour}"/>'
        for name, colour in zip(bodies, _COLOURS, strict=False)
    )
    objects = [
        f'<object id="{index + 2}" type="model" name={quoteattr(name)} pid="1" pindex="{index}">'
        f"{_mesh(body)}</object>"
        for index, (name, body) in enumerate(bodies.items())
    ]
    if len(bodies) > 1:
        components = "".join(f'<component objectid="{index + 2}"/>' for index in range(len(bodies)))
        objects.append(
            f'<object id="{len(bodies) + 2}" type="model"><components>{components}</components></object>'
        )
    # The format wants everything built in the positive octant.
    x, y, z = np.maximum(-np.min([body.vertices.min(axis=0) for body in bodies.values()], axis=0), 0) + 0.0
    return (
        f'<model unit="millimeter" xml:lang="en-US" xmlns="{_SCHEMAS}/core/2015/02">'
        '<metadata name="Application">Quadfold</metadata>'
        f'<resources><basematerials id="1">{materials}</basematerials>{"".join(objects)}</resources>'
        f'<build><item objectid="{len(objects) + 1}" transform="1 0 0 0 1 0 0 0 1 {x:.9g} {y:.9g} {z:.9g}"/>'
        "</build></model>"
    )


def _mesh(body: "Solid") -> str:
    vertices = (
        '<vertex x="%.9g" y="%.9g" z="%.9g"/>\n' * len(body.vertices) % tuple(body.vertices.ravel().tolist())
    )
    corners = tuple(body.triangles.ravel().tolist())
    triangles = '<triangle v1="%d" v2="%d" v3="%d"/>\n' * len(body.triangles) % corners
    return f"<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh>"
