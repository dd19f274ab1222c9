"""Finds the labs' files in whatever students hand in. Nothing in it is ever run or unpacked.

    a class's download -> each student's entries -> their C files -> one file for each stub
    download.py           folder.py, archive.py     search.py        choice.py
    platforms.py          repository.py

For one student, `read_handin(path).write(tree)` makes a tree that `framelab grade` takes.
"""

from framelab.intake.handin import HandIn, read_handin

__all__ = ["HandIn", "read_handin"]
