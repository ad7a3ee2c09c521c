#!/usr/bin/env bash
# Runs a command beside a new PostgreSQL server on loopback, whose URL is in SUREBOUND_TEST_POSTGRES.
set -euo pipefail
bin="$(find /usr/lib/postgresql -name initdb -printf '%h\n' 2>/dev/null | sort -V | tail -n 1 || true)"
bin="${bin:-$(pg_config --bindir)}"
folder="$(mktemp -d)"
port="$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')"
password="$(python3 -c 'import secrets; print(secrets.token_hex())')"
echo "$password" >"$folder/password"

# The server refuses to run as root.
as_owner=(env -C "$folder")
if ((EUID == 0)); then
  chown -R nobody "$folder"
  as_owner+=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi
trap '"${as_owner[@]}" "$bin/pg_ctl" stop -s -D data -m immediate || true; rm -rf "$folder"' EXIT

# A linguistic collation, as most servers have, so that the tests see whether text is compared by its bytes.
"${as_owner[@]}" "$bin/initdb" -D data --no-sync -U tester --auth=scram-sha-256 --pwfile=password -E UTF8 --locale=C \
  --locale-provider=icu --icu-locale=en >/dev/null
"${as_owner[@]}" "$bin/pg_ctl" start -s -w -D data -l log \
  -o "-h 127.0.0.1 -p $port -k '' -c fsync=off ${POSTGRES_OPTIONS:-}"
SUREBOUND_TEST_POSTGRES="postgresql://tester:$password@127.0.0.1:$port/postgres" "$@"
