"""What a set of runs says about how it was made."""

from collections import Counter

from metaroute.experiments.running.jobs import Record

_MOST_NOTES = 7


class Provenance:
    def __init__(self) -> None:
        self.versions: dict[str, set[str]] = {}  # by library
        self.processors: set[str] = set()
        self._notes, self._runs = Counter[str](), 0

    def add(self, record: Record) -> None:
        self._runs += 1
        self._notes.update(record.get("notes", ()))
        self.processors.update(filter(None, [record.get("processor")]))
        for library, version in record.get("versions", {}).items():
            self.versions.setdefault(library, set()).add(version)

    @property
    def caveats(self) -> list[str]:
        """Warnings come first, since there is room for only some of the notes."""
        notes = sorted(self._notes, key=lambda note: not note.startswith("WARNING"))
        lines = [
            f"In {self._notes[note]:,} of {self._runs:,} runs: {note}."
            for note in notes[:_MOST_NOTES]
        ]
        if mixed := [library for library, versions in self.versions.items() if len(versions) > 1]:
            lines.append(f"The runs were made with more than one version of {', '.join(mixed)}.")
        return lines
