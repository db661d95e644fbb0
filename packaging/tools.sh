# shellcheck shell=bash
# The functions with which ./run installs tools and builds. The caller sets `root` to the checkout.
: "${root:?}"

# Everything but the program's own results goes to standard error.
install_missing() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        [[ -x $root/build/sturnus ]] || echo "Sturnus needs your system's equivalents of these Debian packages: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    if ((EUID != 0)); then
        command -v sudo >/dev/null || { echo "As root, run: apt-get install ${missing[*]}" >&2 && exit 1; }
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2 </dev/null || echo "Some package lists are out of date; trying all the same" >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Installs those of the packages that the system offers. The tests that need the others say that they were skipped.
# Debian 12 has them all, so there a missing one is an error.
install_if_offered() {
    local package offered=()
    for package; do
        if grep -qs '^12\.' /etc/debian_version || LC_ALL=C apt-cache policy "$package" 2>/dev/null | grep 'Candidate: [0-9]' >/dev/null; then
            offered+=("$package")
        fi
    done
    install_missing "${offered[@]}"
}

# Mesa installs a driver file whether or not it has a device to offer, so that one does not count.
has_opencl_driver() {
    local driver
    for driver in /etc/OpenCL/vendors/*.icd; do
        [[ -e $driver && $driver != */mesa.icd && $driver != */rusticl.icd ]] && return 0
    done
    return 1
}

# build FOLDER [CMAKE OPTIONS]
build() {
    local folder=$1 generator=()
    shift
    if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
    if (($#)) || [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
        cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2
    fi
    cmake --build "$folder" --parallel "$(getconf _NPROCESSORS_ONLN)" |
        { grep -v -e '^ninja: no work to do' -e 'Re-checking globbed' || true; } >&2
}

# install_python FOLDER PACKAGES. These tools go into build/tools, so that the system gains no Python packages.
install_python() {
    local folder=$root/build/tools/$1
    [[ ! -d $folder ]] || return 0
    python3 -m pip install --quiet --upgrade --target "$folder.part" "${@:2}" >&2
    mv "$folder.part" "$folder"
}

# install_conda FOLDER ARGUMENTS. Installs into build/tools what Debian lacks and conda-forge has. Without micromamba,
# the tests that need it are skipped.
install_conda() {
    local folder=$root/build/tools/$1
    if [[ -e $folder/complete ]] || ! command -v micromamba >/dev/null; then return 0; fi
    rm -rf "$folder" # An interrupted install leaves one that micromamba refuses.
    micromamba create --yes --prefix "$folder" --override-channels --channel conda-forge "${@:2}" >&2
    touch "$folder/complete"
}

# private_apt FOLDER ARCHITECTURE LINE...  Sets `apt` to an apt-get with package lists of its own in that folder, so the
# system gains no architecture, section or suite. In a LINE of sources.list, MIRROR and SUITE stand for the system's.
private_apt() {
    local work=$1 line mirror suite
    rm -rf "$work"
    mkdir -p "$work/lists/partial"
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' 'Component: main' |
        grep -E '/debian(-security)?/? ' | sort -u >"$work/mirrors" ||
        { echo "This needs Debian, for the packages in its archive" >&2 && exit 1; }
    for line in "${@:3}"; do
        while read -r mirror suite; do
            [[ $line == *SUITE* || $suite != *-* ]] || continue
            sed "s|MIRROR|$mirror|; s|SUITE|$suite|" <<<"$line"
        done <"$work/mirrors"
    done >"$work/sources.list"
    apt=(apt-get -qq -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o "Dir::State::Lists=$work/lists"
        -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=/dev/null -o Dir::State::status=/dev/null
        -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update >&2
}

# unpack_root FOLDER SUITE PACKAGES. Unpacks packages of any Debian release, with all that they need, as a root for chroot.
unpack_root() {
    local folder=$root/build/tools/$1 work=$root/build/tools/$1.part package apt
    [[ ! -d $folder ]] || return 0
    private_apt "$work" amd64 "deb MIRROR $2 main"
    mkdir -p "$work/partial"
    "${apt[@]}" -o "Dir::Cache::archives=$work" -o Debug::NoLocking=1 install -y --download-only --no-install-recommends "${@:3}" >&2
    for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$work/files"; done
    mv "$work/files" "$folder"
    rm -rf "$work"
}

# unpack FOLDER ARCHITECTURE COMPONENT PACKAGES. Unpacks Debian packages into build/tools, and installs nothing.
unpack() {
    local folder=$root/build/tools/$1 work=$root/build/tools/$1.part package apt
    [[ ! -d $folder ]] || return 0
    private_apt "$work" "$2" "deb MIRROR SUITE $3"
    (cd "$work" && "${apt[@]}" download "${@:4}" >&2)
    for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$work/files"; done
    mv "$work/files" "$folder"
    rm -rf "$work"
}
