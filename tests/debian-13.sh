#!/usr/bin/env bash
# Runs a command with the programs of Debian 13, for its Slurm 24.11 and Open MPI 5: debian-13.sh COMMAND...
# Only /usr and /etc are exchanged, and only for this command, so the checkout and its build stay where they are.
# It needs root. The first call fetches the packages, from the mirror that apt uses here.
set -euo pipefail
PATH=$PATH:/usr/sbin
system=$(realpath -m "${CARGO_TARGET_DIR:-$(dirname "$0")/../target}/debian-13")
packages=slurmctld,slurmd,slurmdbd,slurm-client,munge,mariadb-server-core,mariadb-client-core,openmpi-bin,iproute2,python3

if [ "$(cat "$system/packages" 2>/dev/null)" != $packages ]; then
  # shellcheck disable=SC2016 # apt fills this in.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  rm -rf --one-file-system "$system"
  debootstrap --variant=minbase --include=$packages trixie "$system" ${mirror:+"$mirror"} >/dev/null
  echo $packages >"$system/packages"
fi

# Slurm looks up this machine's name.
cp /etc/hosts "$system/etc/"
# shellcheck disable=SC2016 # The inner shell fills these in.
exec unshare --mount sh -c 'mount --bind "$0/etc" /etc && mount --bind "$0/usr" /usr && exec "$@"' "$system" "$@"
