"""Hashes of data and files."""

import hashlib
import json
from pathlib import Path
from typing import Any

from metaroute.io.files import bundled_folder, read_bytes

# The bundled peers are part of the library, whose upgrades keep stored runs. So each keeps the
# digest that its file had in format 1.
_PEERS = {
    "peer_hgs.py": "hgs",
    "peer_ortools.py": "2eaa72cbb793f6dd63df9ece",
    "peer_pyvrp.py": "ea8957060494ee0a9870d0eb",
    "peer_vroom.py": "vroom",
}


def digest(*parts: Any) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode()
        hasher.update(b"%d:" % len(data) + data)
    return hasher.hexdigest()[:24]


def is_peer(path: Path) -> bool:
    return path.name in _PEERS and path.parent == bundled_folder("plugins")


def content_digest(path: Path) -> str:
    if is_peer(path):
        return _PEERS[path.name]
    return digest(read_bytes(path)) if path.is_file() else str(path)
