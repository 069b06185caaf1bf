#!/bin/sh
# irace's own arguments come first; the options that are the same in every run follow.
exec cacm-harness irace "$@" --method cacm --agents 2
