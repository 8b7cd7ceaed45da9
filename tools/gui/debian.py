"""Find a Blender with a window: the one that `BLENDER` names, or else Debian unstable's in a chroot."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from ..environments import HOME, install_system_packages, run

_CHROOT = HOME / "debian-blender"
_DESKTOP = ("xvfb", "xdotool", "openbox", "imagemagick", "tesseract-ocr")
_IN_CHROOT = (
    *("blender", "libgl1", "libgl1-mesa-dri", "libglx-mesa0", "libegl1"),
    *("python3-numpy", "python3-requests", "python3-cattr"),
)
# The mounts live in a namespace of their own, so they end with the command.
_ENTER = (
    'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mkdir -p "$0$1" '
    '&& mount --bind "$1" "$0$1" && shift && exec chroot "$0" "$@"'
)


@dataclass(frozen=True)
class Blender:
    """A Blender program, and the chroot that it lives in, if any."""

    program: str
    chroot: Path | None = None

    def command(self, shared: Path, *arguments: str | Path) -> list[str]:
        """Return the command line of a Blender that sees the folder `shared` under its own name."""
        enter = ["unshare", "-m", "sh", "-c", _ENTER, self.chroot, shared] if self.chroot else []
        return [str(word) for word in (*enter, self.program, *arguments)]


def prepare() -> Blender:
    """Install a virtual desktop and, unless `BLENDER` is set, Debian's Blender (1.7 GB, once)."""
    if sys.platform != "linux":
        sys.exit("The window is driven through X11, so this command runs on Linux only.")
    install_system_packages(_DESKTOP)
    if named := os.environ.get("BLENDER"):
        return Blender(shutil.which(named) or sys.exit(f"BLENDER is {named}, which is not a program."))
    if os.geteuid():
        sys.exit("Debian's Blender runs in a chroot, which needs root. Set BLENDER to your own Blender.")
    stamp = _CHROOT / "installed"
    if not stamp.exists() or stamp.read_text() != str(_IN_CHROOT):
        install_system_packages(("debootstrap",))
        print("Setting up Debian's Blender", flush=True)
        if not (_CHROOT / "usr/bin/apt-get").exists():
            run("debootstrap", "--variant=minbase", "sid", _CHROOT)
        apt = ("chroot", _CHROOT, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq")
        run(*apt, "install", "-y", "--no-install-recommends", *_IN_CHROOT)
        stamp.write_text(str(_IN_CHROOT))
    return Blender("blender", _CHROOT)
