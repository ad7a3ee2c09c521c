#!/usr/bin/env bash
# What `make demo` runs: two systems disagree about three customers, and one order was entered twice.
set -euo pipefail
cd "$(dirname "$0")"
PATH="$PWD/../../build/bin:$PATH"

show() {
  printf '\n$ surebound %s\n' "$*"
  surebound "$@" --format table
}

echo "In examples/demo, with the keys from surebound.toml, and this revenue.sql:"
echo
sed 's/^/    /' revenue.sql
show check || [[ $? == 1 ]]
show query --file revenue.sql --compare
show why --file revenue.sql --row region=South
