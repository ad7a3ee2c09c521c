#!/usr/bin/env bash
# The linters. clang-tidy reads the unity build's translation units, one for each folder, to keep the run short.
set -euo pipefail
cd "$(dirname "$0")/.."
files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }
tools="$(scripts/python.sh lint)"

files '*.cpp' '*.h' | xargs -0 clang-format-19 --dry-run --Werror
files '*.py' '*.pyi' | xargs -0 -r "$tools/ruff" check --quiet
files '*.py' '*.pyi' | xargs -0 -r "$tools/ruff" format --quiet --diff
files '*.py' ':!tests' ':!python/tests' | xargs -0 -r "$tools/mypy" --strict
python3 scripts/check_includes.py
# Clang reports a deprecation inside libstdc++ 12 as ours; the compiler still checks our own code for them.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u |
  xargs -d '\n' -P "$(nproc)" -n 1 clang-tidy-19 -p build --quiet --config-file=.clang-tidy \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-deprecated-declarations --extra-arg=-fno-caret-diagnostics
echo "lint: clean"
