"""The archive that a student hands in: a zip of `labs/NN-name/*.c`, and a list of their hashes."""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path

from framelab.errors import FramelabError

NAME = "handin.zip"
LISTING = "handin.json"
FORMAT = 1


def pack(files: Mapping[str, bytes]) -> bytes:
    """The same bytes for the same files, on any computer and at any time."""
    hashes = {path: hashlib.sha256(content).hexdigest() for path, content in sorted(files.items())}
    listing = json.dumps({"format": FORMAT, "files": hashes}, indent=2) + "\n"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:  # Uncompressed, since zlib's versions differ.
        for path, content in [(LISTING, listing.encode()), *sorted(files.items())]:
            entry = zipfile.ZipInfo(path)  # dated 1980
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content)
    return buffer.getvalue()


def unpack(file: Path) -> dict[str, bytes] | None:
    """The files in an archive, or None unless it is exactly what pack() makes of them."""
    if file.is_symlink() or not file.is_file():
        return None
    try:
        with zipfile.ZipFile(file) as archive:
            if any(entry.compress_type or entry.flag_bits & 1 for entry in archive.infolist()):
                return None
            files = {name: archive.read(name) for name in archive.namelist() if name != LISTING}
    except (zipfile.BadZipFile, ValueError, EOFError, NotImplementedError):
        return None
    return files if pack(files) == file.read_bytes() else None


def write(file: Path, files: Mapping[str, bytes]) -> None:
    """Write the archive. All that it may replace is an earlier one that nobody has added to."""
    if os.path.lexists(file) and unpack(file) is None:
        raise FramelabError(
            f"{file} is there already, and is not as `handin` wrote it. "
            "Move it away, or choose another name with --out."
        )
    if not file.parent.is_dir():
        raise FramelabError(f"{file} cannot be written: there is no folder {file.parent}.")
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        draft.write_bytes(pack(files))
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
