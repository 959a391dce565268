"""The folder in which a local cluster's workers put what does not fit in memory."""

import glob
import hashlib
import os
import platform
import shutil
import tempfile

import dask
import psutil

from ._console import Console


def choose_parent(spill_dir: str | None, console: Console) -> str:
    """Returns the spill folder's parent: the user's choice, or else a temporary folder, on a disk if possible."""
    parent = spill_dir or _default_parent()
    if not os.path.isdir(parent):
        raise ValueError(f"--spill-dir: {parent} is not a folder")
    if _is_in_memory(parent):
        console.warn(f"{parent} is held in memory, so spilling there frees none; give --spill-dir a folder on a disk")
    return parent


def make(parent: str, out: str) -> "tempfile.TemporaryDirectory[str]":
    """Creates the spill folder, and removes any that a killed run with the same output folder left.

    The caller must hold the lock on the output folder out, which proves that no live run uses those folders.
    """
    results = os.fsencode(f"{platform.node()}:{os.path.realpath(out)}")
    prefix = f"geohost-dask-{hashlib.sha256(results).hexdigest()[:16]}-"
    for abandoned in glob.glob(glob.escape(os.path.join(parent, prefix)) + "*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    return tempfile.TemporaryDirectory(prefix=prefix, dir=parent, ignore_cleanup_errors=True)


def _default_parent() -> str:
    configured = dask.config.get("temporary-directory", None)
    if configured and os.path.isdir(configured):
        return str(configured)
    usual = tempfile.gettempdir()
    return "/var/tmp" if _is_in_memory(usual) and os.access("/var/tmp", os.W_OK) else usual


def _is_in_memory(folder: str) -> bool:
    folder = os.path.join(os.path.realpath(folder), "")
    # Of two mounts at one place, the later hides the earlier.
    kinds = {os.path.join(mount.mountpoint, ""): mount.fstype for mount in psutil.disk_partitions(all=True)}
    innermost = max(filter(folder.startswith, kinds), key=len, default="")
    return kinds.get(innermost) in ("tmpfs", "ramfs")
