#!/usr/bin/env bash
# Tunes with the real irace, by the example's scenario: irace.sh BUILD_FOLDER
# If R lacks irace, it comes from conda-forge into the build folder.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
build=$(realpath "$1")
PATH=$build:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

has_irace() { Rscript -e 'library(irace)' >/dev/null 2>&1; }
if ! has_irace; then
  conda=$(dirname "$build")/irace
  PATH=$conda/bin:$PATH
  has_irace || micromamba create -q -y -p "$conda" -c conda-forge r-irace
fi

cp "$checkout"/examples/irace/* "$work"
cd "$work"
cacm-harness generate instances --items 8 --periods 8 >/dev/null
cp "$checkout/examples/bicycle.json" instances
# A folder of CSV files as people keep one: with a column that draws a warning, and with notes.
folder="instances/city bikes"
cp -r "$checkout/examples/bicycle" "$folder"
sed -i '1s/$/,colour/; 2,$s/$/,red/' "$folder/items.csv"
echo "From the spring plan." >"$folder/notes.txt"
cacm-harness solve "$folder" 2>&1 >/dev/null | grep -q '^warning: .*colour'

Rscript -e 'irace::irace_cmdline()' --scenario scenario.txt --max-experiments 200 --seed 1 --debug-level 2 >log 2>&1 ||
  { tail -n 30 log >&2 && exit 1; }
grep -q "Best configurations as commandlines" log
for instance in bicycle.json "city bikes/items.csv" "city bikes/notes.txt"; do
  grep -q "target-runner.sh .*instances/$instance" log
done
echo "irace: passed, with $(grep -c 'DONE (' log) runs"
