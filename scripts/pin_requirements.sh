#!/bin/sh
# Writes the pinned requirements from pyproject.toml, for every platform. Needs uv. Add --upgrade for newer versions.
set -eu
cd "$(dirname "$0")/.."
compile="uv pip compile --quiet --universal --python-version 3.11 --fork-strategy fewest --no-header --no-annotate $*"
$compile pyproject.toml --output-file requirements.txt
$compile pyproject.toml --group dev --constraints requirements.txt --output-file requirements-dev.txt
