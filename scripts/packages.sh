#!/usr/bin/env bash
# Makes sure that the tools for some tasks are there: packages.sh build|bounds|wheel|test|lint|installs...
# It looks for the tools, not the packages, so a cluster's modules count. What is missing is
# installed with apt-get where that needs no password, and named otherwise.
# shellcheck disable=SC2317 # `need` calls the tests.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

missing=()
has() { command -v "$1" >/dev/null; }
# need PACKAGE TEST...
need() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
has_libclang() {
  [ -n "${LIBCLANG_PATH:-}" ] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' || compgen -G '/usr/lib64/libclang.so*'
}
has_venv() { python3 -c 'import ensurepip'; }
has_mpi_headers() {
  [ -n "${CRAY_MPICH_DIR:-}${MPI_PKG_CONFIG:-}" ] || echo '#include <mpi.h>' | "${MPICC:-mpicc}" -E -x c -
}

if ! has cargo; then
  echo "Rust 1.95 or later is missing, and Debian's is too old: install it from https://rustup.rs" >&2
  exit 2
fi

for task in "$@"; do
  case $task in
    build)
      need build-essential has cc
      need pkg-config has pkg-config
      need libclang-dev has_libclang
      need libopenmpi-dev has_mpi_headers
      has srun || need openmpi-bin has mpirun
      ;;
    bounds)
      need g++ has c++
      need cmake has cmake
      ;;
    test)
      need openmpi-bin has mpirun
      need python3-venv has_venv
      need openssl has openssl
      need qemu-user has qemu-x86_64
      need slurm-wlm has slurmctld
      need munge has munged
      need bsdutils has script
      need iproute2 has ip
      need chromium has chromium
      need texlive-latex-base has pdflatex
      need texlive-latex-recommended kpsewhich booktabs.sty
      need poppler-utils has pdftotext
      ;;
    wheel)
      need build-essential has cc
      need python3-venv has_venv
      ;;
    lint)
      need shellcheck has shellcheck
      need python3-venv has_venv
      ;;
    installs)
      need debootstrap has debootstrap
      need slurmdbd has slurmdbd
      need mariadb-server-core has mariadbd
      need mariadb-client-core has my_print_defaults
      need mpich has mpiexec.mpich
      need libmpich-dev has mpicc.mpich
      ;;
    *) echo "packages.sh: the task '$task' is unknown" >&2 && exit 2 ;;
  esac
done
[ ${#missing[@]} -gt 0 ] || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
[ "$(id -u)" = 0 ] || apt=(sudo -n "${apt[@]}")
if has apt-get && "${apt[@]}" update 2>/dev/null; then
  echo "installing ${missing[*]}" >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null && exit 0
fi
echo "Some tools are missing. On a cluster, load their modules. On Debian or Ubuntu, run:" >&2
echo "  sudo apt-get install ${missing[*]}" >&2
exit 2
