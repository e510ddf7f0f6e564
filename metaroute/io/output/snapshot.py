"""An instance as it was read, kept beside a result so that the folder opens by itself."""

import json
from dataclasses import fields, replace
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from metaroute.io.files import shown, write_bytes, write_text
from metaroute.model.errors import InputError
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place

_FORMAT = 1
SNAPSHOT, _MATRICES = "metaroute-store/instance.json", "metaroute-store/matrices.npz"


def write_snapshot(folder: Path, instance: Instance, trace: list[Any]) -> None:
    if instance.matrices:
        content, matrices = BytesIO(), dict[str, Any](instance.matrices)
        np.savez(content, **matrices)
        write_bytes(folder / _MATRICES, content.getvalue())
    record = vars(instance) | {
        "places": list(map(_place_record, instance.places)),
        "matrices": list(instance.matrices),
    }
    text = json.dumps({"format": _FORMAT, "instance": record, "trace": trace}, default=float)
    write_text(folder / SNAPSHOT, text)


def _place_record(place: Place) -> dict[str, Any]:
    given = (each.name for each in fields(Place) if getattr(place, each.name) != each.default)
    record = {name: getattr(place, name) for name in given}
    return record | {"extra": vars(place.extra)}


def read_snapshot(folder: Path) -> tuple[Instance, list[Any]] | None:
    """The instance and the trace; None for a result of 0.1.0, which kept neither."""
    path = folder / SNAPSHOT
    if not path.is_file():
        return None
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != _FORMAT:
            raise InputError(f"{shown(path)}: is from a newer metaroute; upgrade to open it")
        instance = Instance(**_with_tuples(stored["instance"]))
        places = map(_place_of, stored["instance"]["places"])
        matrices = {}
        if names := stored["instance"]["matrices"]:
            with np.load(folder / _MATRICES) as arrays:
                matrices = {name: arrays[name] for name in names}
        return replace(instance, places=tuple(places), matrices=matrices), stored["trace"]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile) as error:
        raise InputError(
            f"{shown(path.parent)}: is damaged ({error!r:.100}); give load_result the instance"
        ) from error


def _place_of(record: dict[str, Any]) -> Place:
    return Place(**_with_tuples(record | {"extra": Extra(record["extra"])}))


def _with_tuples(record: dict[str, Any]) -> dict[str, Any]:
    return {key: _as_tuples(each) for key, each in record.items()}


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
