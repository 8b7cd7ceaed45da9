"""Scripts written against the first release keep working. The fixture was recorded from that release."""

import json
from pathlib import Path

from tests.addon.public_names import public_names


def test_every_operator_and_property_remains_with_its_default():
    released = json.loads((Path(__file__).parent / "fixtures" / "release-1.0-names.json").read_text())
    now = public_names()
    for owner, settings in released.items():
        settings.pop("filter_glob", None)  # a dialog may list more formats
        assert {name: now[owner].get(name) for name in settings} == settings, owner
