"""Where the tutorials are, and how a folder gets its own copies."""

import hashlib
import json
import os
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from ..errors import ProblemError

_PATTERN = "[0-9][0-9]_*.ipynb"
_RECORD = ".fdae-nb.json"  # the checksums of the copies as they were written


def originals() -> list[Path]:
    """The tutorials in order: a checkout's own, or those installed with the extension."""
    root = Path(__file__).resolve().parents[2]
    found = list((root / "notebooks").glob(_PATTERN)) if (root / "hatch_build.py").exists() else []
    if not found:
        with suppress(metadata.PackageNotFoundError):
            installed = (f for f in metadata.files("fdae-nb") or () if f.match(_PATTERN))
            found = [path for f in installed if (path := Path(str(f.locate()))).exists()]
    if not found:
        raise ProblemError("The tutorials are missing. Install fdae-nb again with pip.")
    return sorted(found)


def copy_to(folder: Path) -> list[str]:
    """Add missing tutorials and renew untouched ones. Returns the names of those kept as edited."""
    folder.mkdir(parents=True, exist_ok=True)
    record = _read_record(folder / _RECORD)
    before, kept = dict(record), []
    for original in originals():
        copy, data = folder / original.name, original.read_bytes()
        if not os.path.lexists(copy):
            _write(copy, data)
        elif copy.is_file() and (present := copy.read_bytes()) == data:
            continue
        elif copy.is_file() and _checksum(present) == record.get(copy.name):
            _write(copy, data)
        else:
            kept.append(copy.name)
            continue
        record[copy.name] = _checksum(data)
    if record != before:
        _write(folder / _RECORD, json.dumps(record, indent=1).encode())
    return kept


def _read_record(path: Path) -> dict[str, str]:
    """Without a readable record, every copy that differs counts as edited."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _write(path: Path, data: bytes) -> None:
    """All or nothing, because half a notebook would count as edited from then on."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
