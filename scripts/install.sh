#!/usr/bin/env bash
# Installs the built commands with their shell completions: install.sh BUILD_FOLDER PREFIX
set -euo pipefail
built=$1 prefix=$2

mkdir -p "$prefix"/{bin,share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}}
for name in cacm-harness cacm-analysis cacm-bounds; do
  [ -x "$built/$name" ] || continue
  install "$built/$name" "$prefix/bin/"
  "$built/$name" --completions bash >"$prefix/share/bash-completion/completions/$name"
  "$built/$name" --completions zsh >"$prefix/share/zsh/site-functions/_$name"
  "$built/$name" --completions fish >"$prefix/share/fish/vendor_completions.d/$name.fish"
  echo "installed $prefix/bin/$name"
done
