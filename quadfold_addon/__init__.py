"""The Blender side of Quadfold: it adapts the engine and holds no geometry of its own."""

import importlib
import pkgutil
from types import ModuleType

import bpy

from . import features

# The sidebar's root panel must exist before the sub-panels that name it as their parent.
_FIRST_FEATURE = "core"


def _features() -> list[ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(features.__path__) if module.ispkg]
    names.sort(key=lambda name: (name != _FIRST_FEATURE, name))
    return [importlib.import_module(f"{features.__name__}.{name}") for name in names]


def register() -> None:
    for feature in _features():
        for cls in getattr(feature, "CLASSES", ()):
            bpy.utils.register_class(cls)
        for owner, name, group in getattr(feature, "GROUPS", ()):
            setattr(owner, name, bpy.props.PointerProperty(type=group))
        for menu, draw in getattr(feature, "MENUS", ()):
            menu.append(draw)
        if hasattr(feature, "register"):
            feature.register()


def unregister() -> None:
    for feature in reversed(_features()):
        if hasattr(feature, "unregister"):
            feature.unregister()
        for menu, draw in getattr(feature, "MENUS", ()):
            menu.remove(draw)
        for owner, name, _ in getattr(feature, "GROUPS", ()):
            delattr(owner, name)
        for cls in reversed(getattr(feature, "CLASSES", ())):
            bpy.utils.unregister_class(cls)
