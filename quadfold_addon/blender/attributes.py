"""A mesh's attributes as arrays, with a row for each element."""

from typing import Any

import numpy as np
from bpy.types import Mesh

# What each type's value is called in foreach_set, its width, and the dtype that takes the fast path.
_FIELDS = {
    "FLOAT": ("value", 1, np.float32),
    "FLOAT2": ("vector", 2, np.float32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT4": ("vector", 4, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
    "QUATERNION": ("value", 4, np.float32),
    "FLOAT4X4": ("value", 16, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int32),
    "INT16_2D": ("value", 2, np.int32),
    "INT32_2D": ("value", 2, np.int32),
    "BOOLEAN": ("value", 1, np.bool_),
}


def is_readable(kind: str) -> bool:
    return kind in _FIELDS or kind == "STRING"


def get(mesh: Mesh, name: str) -> Any:
    """Return an attribute's values, shape (n,) or (n, width), or None if the mesh has no such attribute."""
    attribute: Any = mesh.attributes.get(name)
    if attribute is None:
        return None
    if attribute.data_type == "STRING":
        return np.array([item.value for item in attribute.data], dtype=bytes)
    field, width, dtype = _FIELDS[attribute.data_type]
    values: Any = np.empty(len(attribute.data) * width, dtype)
    attribute.data.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def put(mesh: Mesh, name: str, kind: Any, domain: Any, values: Any) -> None:
    """Store `values` under `name`, whatever type or domain an attribute of that name had."""
    attribute: Any = mesh.attributes.get(name)
    if attribute is not None and (attribute.data_type, attribute.domain) != (kind, domain):
        mesh.attributes.remove(attribute)
        attribute = None
    attribute = attribute or mesh.attributes.new(name, kind, domain)
    if kind == "STRING":
        for item, text in zip(attribute.data, values.tolist(), strict=True):
            item.value = text
        return
    field, _, dtype = _FIELDS[kind]
    attribute.data.foreach_set(field, np.ascontiguousarray(values, dtype).ravel())


def positions(mesh: Mesh) -> Any:
    return get(mesh, "position") if mesh.vertices else np.zeros((0, 3), np.float32)
