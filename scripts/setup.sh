# Shared by the scripts: installs what is missing and builds. Everything here prints to standard error only.
# shellcheck shell=bash

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(g++ ccache cmake ninja-build libcli11-dev libfast-float-dev libfmt-dev libhwy-dev libisal-dev
  nlohmann-json3-dev libzstd-dev libexpat1-dev libmicrohttpd-dev libsqlite3-dev libxxhash-dev zlib1g-dev libbz2-dev
  liblzma-dev libzip-dev)
test_packages=(libgtest-dev libgmock-dev mcl python3-venv time chromium chromium-driver fonts-dejavu-core zstd)
test_packages+=(strace nginx-light openssl systemd) # for tests/released and tests/service
test_packages+=(python3-dev git dpkg-dev file groff-base zsh fish curl jq) # for tests/install
mpi_packages=(libpetsc-real-dev libopenmpi-dev openmpi-bin pkgconf)

# The tests install the project in several ways. With a compiler cache, they don't compile it again each time.
export CCACHE_DIR=${CCACHE_DIR:-$root/build/ccache}

fail() {
  echo "entrain: $*" >&2
  exit 3
}

# Whether the active conda environment is one like environment.yml's. A base environment is not.
uses_conda() { [[ -n ${CONDA_PREFIX:-} && -e $CONDA_PREFIX/bin/c++ && -e $CONDA_PREFIX/include/hwy/highway.h ]]; }

uses_apt() { ! uses_conda && command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# Does nothing off Debian and Ubuntu; there, a failed configuration names what to install.
install_packages() {
  uses_apt || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  local advice="use the conda environment of environment.yml, or as root run: apt-get install ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "packages are missing and there is no sudo; $advice"
    as_root=(sudo)
  fi
  echo "entrain: installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 </dev/null || true # one dead source need not stop the rest
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    fail "the packages could not be installed; $advice"
}

find_nvcc() { PATH=$PATH:/usr/local/cuda/bin command -v "${CUDACXX:-nvcc}" || true; }

# Machine code for the GPUs present, and PTX for any from Ampere on. With none, as on a login node, it is for Turing to
# Ada, since an older driver can't compile the PTX.
cuda_architectures() {
  local present
  present=$({ nvidia-smi --query-gpu=compute_cap --format=csv,noheader 2>/dev/null || true; } |
    awk -F. '/^[0-9]+\.[0-9]$/ && $1 * 10 + $2 >= 75 { print $1 $2 "-real" }' | sort -u | paste -sd ';')
  echo "${ENTRAIN_CUDA_ARCHITECTURES:-${present:-75-real;80-real};80-virtual}"
}

# build NAME TARGET [CMAKE ARGUMENT...] builds in build/NAME. The lock lets several scripts start at once.
build() {
  local folder=$root/build/$1 target=$2
  shift 2
  mkdir -p "$folder"
  (
    flock 9
    local nvcc cache conda=
    if uses_conda; then conda=$CONDA_PREFIX; fi
    if [[ $conda != "$(cat "$folder/.conda" 2>/dev/null)" ]]; then
      rm -rf "$folder"/{CMakeCache.txt,CMakeFiles,build.ninja} # they name the other compiler and libraries
      echo "$conda" >"$folder/.conda"
    fi
    cache=$(command -v ccache || true)
    export CCACHE_BASEDIR=$root
    nvcc=$(find_nvcc) # a toolkit that comes or goes changes what there is to build
    if (($#)) || [[ ! -f $folder/build.ninja || $nvcc != "$(cat "$folder/.nvcc" 2>/dev/null)" ]]; then
      echo "$nvcc" >"$folder/.nvcc"
      cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING --no-warn-unused-cli -UENTRAIN_NVCC \
        "-DCMAKE_CXX_COMPILER_LAUNCHER=$cache" "-DCMAKE_CUDA_COMPILER_LAUNCHER=$cache" \
        "-DENTRAIN_CUDA_ARCHITECTURES=$(cuda_architectures)" "$@" ||
        fail "the build could not be set up; docs/install.md says what it needs, and how to get that without root"
    fi
    ninja -C "$folder" -j "$(nproc)" "$target" 2>&1 | sed -u '/^ninja: \(Entering\|no work\)/d; /Re-checking globbed/d'
  ) 9>"$folder/.lock" >&2 </dev/null
}

# conda_environment FOLDER ARGUMENT... makes one from conda-forge, unless it is there.
conda_environment() {
  command -v micromamba >/dev/null || fail "micromamba is needed; see https://mamba.readthedocs.io"
  [[ ! -e $1/.complete ]] || return 0
  micromamba create -q -y -p "$1" --override-channels -c conda-forge "${@:2}" >&2
  touch "$1/.complete"
}

# Puts the Python tools of the tests and benchmarks on PATH, and sets the arguments that build the module for it.
use_python_tools() {
  local venv=$root/build/venv wanted=$root/scripts/requirements.txt
  if ! cmp -s "$wanted" "$venv/requirements.txt"; then
    python3 -m venv "$venv" >&2
    "$venv/bin/pip" install -q --disable-pip-version-check -r "$wanted" >&2
    cp "$wanted" "$venv/requirements.txt"
  fi
  PATH=$venv/bin:$PATH
  python_settings=(-DENTRAIN_PYTHON=ON "-DPython_EXECUTABLE=$venv/bin/python")
}
