# shellcheck shell=bash
# Shared by the scripts beside it: the Debian packages, and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
needed=()

# Meson uses ccache if it is there. The test of the package then need not compile everything again.
export CCACHE_DIR=${CCACHE_DIR:-$root/build-cache} CCACHE_SLOPPINESS=locale

packages_for() {
    case $1 in
    run)
        echo gcc libc6-dev meson ninja-build pkg-config liblua5.4-dev libreadline-dev \
            libncurses-dev libfftw3-dev liblapacke-dev libopenblas-dev librandom123-dev \
            libjansson-dev libcsv-dev libmatio-dev zlib1g-dev gnuplot-x11 \
            libminizip-dev libhdf5-dev libexpat1-dev libsndfile1-dev libsoxr-dev fonts-dejavu-core
        ;;
    test)
        echo libcmocka-dev lua5.4 tmux xvfb xauth xdotool x11-apps procps git dpkg-dev \
            python3-scipy python3-hdf5storage python3-openpyxl locales \
            python3-ipykernel python3-pandas python3-pip python3-setuptools python3-wheel \
            octave texlive-latex-base texlive-pictures poppler-utils ccache sox \
            "$(packages_for mpi)" "$(packages_for mpich)"
        ;;
    mpi) echo libopenmpi-dev openmpi-bin ;;
    mpich) echo libmpich-dev mpich ;;
    lint) echo clang clang-format clang-tidy lua-check shellcheck flake8 mypy git ;;
    bench) echo g++ libitpp-dev python3-numpy "$(packages_for mpi)" ;;
    gnuradio) echo gnuradio ;;
    pictures) echo xterm imagemagick ;;
    arm) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user mmdebstrap ;;
    package) echo dpkg-dev "$(packages_for mpi)" ;;
    esac
}

is_installed() {
    # Any gnuplot will do, and Debian's three exclude each other.
    [[ $1 == gnuplot-x11 ]] && command -v gnuplot >/dev/null && return
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# require GROUP...: installs what these groups of packages lack.
require() {
    local group package packages as_root=() missing=()
    for group; do
        read -ra packages <<<"$(packages_for "$group")"
        needed+=("${packages[@]}")
        for package in "${packages[@]}"; do
            is_installed "$package" || missing+=("$package")
        done
    done
    if ((${#missing[@]} == 0)) || ! command -v apt-get >/dev/null; then
        return
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing${as_root:+ with sudo}: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 </dev/null
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Another python3, such as pyenv's, may come before the one that has the distribution's NumPy.
find_numpy() {
    python3 -c 'import numpy' 2>/dev/null || PATH=/usr/bin:$PATH
}

# build DIRECTORY [MESON OPTION]...: configures once, and compiles what has changed.
build() {
    local directory=$root/$1 log lock
    shift
    mkdir -p "$directory"
    log=$directory/build.log
    exec {lock}>"$directory/build.lock" # under mpirun, all ranks come here at once
    flock "$lock"
    if [[ ! -f $directory/build.ninja ]]; then
        echo "Building in ${directory#"$root"/}/ ..." >&2
        meson setup "$directory" "$root" "$@" >"$log" 2>&1 || fail_build "$log"
    elif (($#)); then
        meson configure "$directory" "$@" >"$log" 2>&1 || fail_build "$log"
    fi
    ninja -C "$directory" >"$log" 2>&1 </dev/null || fail_build "$log"
    exec {lock}>&-
}

fail_build() {
    tail -n 40 "$1" >&2
    echo "The build failed. It needs these Debian packages, or this system's equivalents:" >&2
    echo "  ${needed[*]}" >&2
    exit 1
}
