# shellcheck shell=bash
# What ./run does on macOS in place of apt. It keeps to bash 3.2, which is Apple's.
: "${root:?}"

# clone NAME REPOSITORY COMMIT. Homebrew has neither stb nor Dear ImGui, so they are built from their makers' sources.
clone() {
    local folder=$root/build/tools/upstream/$1
    [[ ! -d $folder ]] || return 0
    rm -rf "$folder.part"
    git init --quiet "$folder.part"
    git -C "$folder.part" fetch --quiet --depth 1 "https://github.com/$2" "$3"
    git -C "$folder.part" checkout --quiet FETCH_HEAD
    mv "$folder.part" "$folder"
}

# build_with_homebrew [CMAKE OPTIONS]
build_with_homebrew() {
    command -v brew >/dev/null || { echo "On macOS, ./run installs with Homebrew; get it from https://brew.sh" >&2 && exit 1; }
    local formula missing=() installed
    installed=$(brew list --formula -1)
    for formula in cmake ninja pkgconf inih libdeflate opencl-headers ffmpeg glfw libepoxy fontconfig cmocka; do
        grep -qx "$formula" <<<"$installed" || missing+=("$formula")
    done
    ((${#missing[@]} == 0)) || brew install "${missing[@]}" >&2 </dev/null
    clone stb nothings/stb 8b5f1f37b5b75829fc72d38e7b5d4bcbf8a26d55
    clone imgui ocornut/imgui refs/tags/v1.86
    # Homebrew keeps the OpenCL headers out of the usual paths.
    build "$root/build" "-DSTURNUS_SOURCES=$root/build/tools/upstream" \
        "-Dopencl_INCLUDE_DIR=$(brew --prefix opencl-headers)/include" "$@"
}
