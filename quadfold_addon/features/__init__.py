"""Each subpackage is a feature, found by name.

It lists its `CLASSES`, and may list `MENUS` as pairs of a menu and a draw function, and `GROUPS` as a type,
a name and the property group that it gets under that name. It may define `register` and `unregister` for
anything else.
"""
