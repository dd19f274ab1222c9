#!/usr/bin/env bash
# Gradescope runs this once, as root, to build its image.
set -euo pipefail
cd "$(dirname "$0")"

# The tools that read a submission run as another user, who must not see the course's secrets.
chmod 700 .
sh framelab/scripts/setup hosted

# This proves the image, and leaves the given kernel built in it.
cd framelab/grader
python3 -m framelab doctor
