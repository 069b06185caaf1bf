#!/usr/bin/env bash
# Runs the manual's commands as a new user would, without the benchmark: readme.sh BUILD_FOLDER
# They are the code blocks that are marked `sh tested`.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
PATH=$(realpath "$1"):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CACM_INSTANCES MAKEFLAGS
export XDG_DATA_HOME=$work/data

make -s -C "$checkout" study STUDY=jobs/smoke.toml ARGS="--seeds 1 --out $work/smoke" >"$work/log" 2>&1
grep -q "BUILT-IN" "$work/log"
grep -q "$work/smoke/report" "$work/log"

cp -rL "$checkout/examples" "$checkout/jobs" "$work"
cd "$work"
for page in "$checkout"/README.md "$checkout"/docs/*.md; do
  # shellcheck disable=SC2016 # The backticks are Markdown's.
  sed -n '/^```sh tested$/,/^```$/{/^```/!p}' "$page"
done >commands.sh
[ -s commands.sh ]
bash -ex commands.sh >log 2>&1 || { tail -n 30 log >&2 && exit 1; }
grep -q Wilcoxon results/own-solver/report/index.html
echo "the manual's $(grep -c . commands.sh) commands work"
