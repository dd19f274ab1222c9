"""Grading on a course platform. docs/hosted.md says how to set each up.

bundles     what `framelab export` writes: framelab, the course, an assignment, and entry scripts
assignment  the labs and points of one assignment, as a bundle stores them
marking     on the platform: grades one upload within the time that there is
gradescope  the marks in each platform's form
autolab
"""
