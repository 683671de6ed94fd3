"""Compile the kernels into their cache while a new server's first member is still signing in."""

import os
import tempfile
from pathlib import Path

from permsure.kinds import KINDS
from permsure.kinds.kind import InputFile
from permsure.result import Result


def warm_up() -> None:
    for kind in KINDS.values():
        with tempfile.TemporaryDirectory() as folder:
            files = {}
            for role, (name, content) in kind.example().items():
                files[role] = InputFile(Path(folder, role), name)
                files[role].path.write_bytes(content)
            settings = kind.settings.parse({})
            hypotheses = kind.read(files, settings)
        Result.start(hypotheses, settings).run(threads=1)


if __name__ == "__main__":
    os.nice(19)
    warm_up()
