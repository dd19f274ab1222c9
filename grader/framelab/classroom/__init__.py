"""Grades a whole class. docs/class.md is the reference.

    SOURCE -> a record of each student -> a job for each lab that is out of date -> marks -> files
              collect                     jobs, run by `local` or `cluster`         marks    publish

Each stage leaves its outcome in the `output` folder, where the next one finds it. So a run can be
killed anywhere, and only one student's files and results are in memory at a time.
"""
