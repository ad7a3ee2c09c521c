#!/usr/bin/env bash
# fuzz/run.sh [SECONDS [TARGET…]] builds and runs libFuzzer targets: rule, formula and sql by default, or files.
# Each line of seeds/TARGET.txt is one first input. An input that breaks a target is saved in build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds="${1:-5}"
targets=("${@:2}")
((${#targets[@]})) || targets=(rule formula sql)

scripts/packages.sh build fuzz
cmake -S . -B build-fuzz -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_UNITY_BUILD=ON -DSUREBOUND_FUZZ=ON ${SUREBOUND_DEPS:+"-DSUREBOUND_DEPS=$SUREBOUND_DEPS"}
cmake --build build-fuzz -j "$(nproc)" --target "${targets[@]/#/fuzz_}"

for target in "${targets[@]}"; do
  corpus="build-fuzz/corpus-$target"
  mkdir -p "$corpus"
  number=0
  while IFS= read -r seed; do
    printf '%b' "$seed" >"$corpus/seed-$((number += 1))"
  done <"fuzz/seeds/$target.txt"
  log="build-fuzz/$target.log"
  if ! "build-fuzz/bin/fuzz_$target" "$corpus" -seed=1 -max_total_time="$seconds" -timeout=20 -max_len=2000 \
    -artifact_prefix="build-fuzz/$target-" >"$log" 2>&1; then
    tail -n 60 "$log" >&2
    exit 1
  fi
  echo "fuzz $target: $(tail -n 1 "$log")"
done
