"""A case's plugins on their way to a worker, which must run the very same ones."""

import pickle
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from metaroute.experiments.storing.identity import identity_of
from metaroute.extension.component import IMPORTED, Component
from metaroute.extension.copying import pickled, unpickled
from metaroute.extension.plugin_files import plugin_file_of, refresh
from metaroute.extension.reads import changed, forget_changed, reads_of, watch_reads
from metaroute.extension.user_code import imported_digest
from metaroute.model.errors import InputError

Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Luggage:
    copies: tuple[bytes, ...]  # of those that a file's content does not settle
    modules: Pairs  # each name, with the digest of its source
    sources: tuple[str, ...]  # the files of the plugins' code
    reads: Pairs  # the data files that they have read here, each with its digest
    notes: tuple[str, ...]

    def prepare_worker(self) -> bool:
        """Whether any data has changed since this long-lived process read it."""
        if self.sources:
            watch_reads()
        is_stale = bool(changed(reads_of(self.sources)))
        refresh(name for name, _ in self.modules)
        return is_stale

    def components(self) -> list[Component]:
        return [Component(*unpickled(each)) for each in self.copies]

    def check_modules(self) -> None:
        for name, digest in self.modules:
            if name in sys.modules and imported_digest(name) != digest:
                raise InputError(
                    f"the worker's module '{name}' differs from the one that was imported here;"
                    " give both the same code, or restart Python after an edit"
                )


def luggage_of(plugins: Iterable[Component]) -> Luggage:
    identities = {each: identity_of(each) for each in plugins}
    sources = sources_of(identities)
    forget_changed(sources)
    return Luggage(
        tuple(filter(None, map(_copy, identities))),
        tuple(pair for each in identities.values() for pair in each.modules.items()),
        sources,
        tuple(reads_of(sources).items()),
        tuple(note for each in identities.values() for note in each.notes),
    )


def sources_of(plugins: Iterable[Component]) -> tuple[str, ...]:
    return tuple(sorted({code.co_filename for each in plugins for code in each.codes}))


def _copy(component: Component) -> bytes | None:
    """None if the worker can find it by its name."""
    fingerprint, target = identity_of(component).fingerprint, component.target
    parts = component.kind, component.name, target, component.encodings
    if fingerprint is None:  # a script may have imported it, though no config names its module
        is_imported = IMPORTED.entries.get((component.kind, component.name)) is component
        return pickled(parts) if is_imported else None
    if not fingerprint.doubt:
        with suppress(Exception):  # its modules may hold more than it uses
            return pickled(parts, fingerprint.modules.values())
    if plugin_file_of(target.__module__):
        return None
    try:
        return pickled(parts)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"a component cannot be sent to the workers ({error}); put it in a plugin file"
        ) from error
