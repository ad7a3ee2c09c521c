#!/usr/bin/env bash
# Makes a virtual environment from scripts/requirements/NAME.txt, once, and prints its bin folder.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
requirements="$root/scripts/requirements/$1.txt"
folder="${SUREBOUND_DEPS:-$root/.deps}/python-$1"

if ! cmp -s "$requirements" "$folder/requirements.txt"; then
  python3 -m venv --clear "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check -r "$requirements" >&2
  cp "$requirements" "$folder/requirements.txt"
fi
echo "$folder/bin"
