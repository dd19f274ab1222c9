"""Keeps each lab's last result in the build folder, so that an unchanged lab needs no grading."""

import json
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from framelab import fingerprint, paths
from framelab.labs import Lab
from framelab.plain import from_plain, to_plain
from framelab.results import LabResult
from framelab.settings import Settings


class Store:
    """The results for one choice of settings. With `fresh` it recalls none."""

    def __init__(self, settings: Settings, fresh: bool = False) -> None:
        self._settings = settings
        self._fresh = fresh or bool(os.environ.get("FRAMELAB_FRESH"))
        self._asked: dict[Lab, str] = {}

    def recall(self, lab: Lab) -> LabResult | None:
        """The lab's last result, if nothing that it depends on has changed."""
        # A fingerprint does not know the versions of Bochs and of the boot loaders.
        if (self._settings.emulator, self._settings.boot) != ("qemu", "multiboot"):
            return None
        self._asked[lab] = self._key(lab)
        with suppress(OSError, ValueError):  # Whatever is wrong with the file, grading mends it.
            key, _, result = self._file(lab).read_text().partition("\n")
            if key == self._asked[lab] and not self._fresh:
                return from_plain(LabResult, json.loads(result))
        return None

    def keep(self, lab: Lab, result: LabResult) -> None:
        """Store a result, unless the grader had trouble or a file was saved since recall()."""
        key = self._key(lab)
        if key != self._asked.get(lab) or any(check.status == "error" for check in result.checks):
            return
        file = self._file(lab)
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=file.parent, delete=False) as partial:
            partial.write(f"{key}\n{json.dumps(to_plain(result))}")
        Path(partial.name).replace(file)

    def _key(self, lab: Lab) -> str:
        # A failure's Debug line tells where the tree is.
        debug = self._settings.debug_command(lab.name, "", "")
        return json.dumps([fingerprint.of_result(self._settings, lab), debug])

    def _file(self, lab: Lab) -> Path:
        return paths.build_folder() / "results" / lab.name
