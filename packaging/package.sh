# shellcheck shell=bash
# What `./run package` does: it cross-builds on Debian, and leaves an archive and a wheel, or the web page, in build/dist.
: "${root:?}"
sources=$root/build/tools/sources
font=/usr/share/fonts/truetype/roboto/unhinted/RobotoTTF/Roboto-Regular.ttf

# Gathers the sources of the libraries that are linked in. GLFW 3.4, from Debian 13, opens the display's libraries only
# when it is asked for a window, so the program starts without them.
gather_sources() {
    local work=$sources.part library name package apt
    [[ ! -d $sources ]] || return 0
    private_apt "$work" amd64 "deb-src MIRROR bookworm main" "deb-src MIRROR trixie main"
    for library in inih:libinih/trixie deflate:libdeflate/bookworm glfw:glfw3/trixie epoxy:libepoxy/bookworm \
        imgui:imgui/bookworm cmocka:cmocka/bookworm; do
        name=${library%%:*} package=${library#*:}
        (cd "$work" && "${apt[@]}" source --download-only --tar-only "$package" >&2)
        mkdir -p "$work/files/$name"
        tar -xf "$work/${package%/*}"_*.orig.tar.?z -C "$work/files/$name" --strip-components 1 --no-same-owner
    done
    mkdir "$work/files/opencl"
    cp -rL /usr/include/CL "$work/files/opencl"
    cp -rL /usr/include/stb "$work/files"
    mv "$work/files" "$sources"
    rm -rf "$work"
}

# install_package_tools SYSTEM
install_package_tools() {
    local packages=(cmake ninja-build pkg-config opencl-c-headers libstb-dev fonts-roboto-unhinted python3-pip xz-utils)
    case $1 in
    windows) packages+=(g++-mingw-w64-x86-64-win32 zip) ;;
    linux) packages+=(libxrandr-dev libxinerama-dev libxcursor-dev libxi-dev libwayland-dev libxkbcommon-dev libegl-dev libgl-dev) ;;
    web) packages+=(emscripten clang-19) ;;
    esac
    command -v apt-get >/dev/null || { echo "Every package is cross-built on Debian; use a container of it" >&2 && exit 1; }
    install_missing "${packages[@]}"
    [[ $1 == windows || $1 == web ]] || install_python zig ziglang==0.17.1
    [[ $1 == web ]] || install_python wheel wheel
    gather_sources
}

# copy_licences SYSTEM FOLDER [with-viewer]
copy_licences() {
    mkdir -p "$2"
    cp "$sources/inih/LICENSE.txt" "$2/inih.txt"
    cp "$sources/deflate/COPYING" "$2/libdeflate.txt"
    cp /usr/share/doc/libstb-dev/copyright "$2/stb.txt"
    cp "$root/src/engine/font/NOTICE" "$2/title-font.txt"
    [[ $1 == web ]] || cp /usr/share/doc/opencl-c-headers/copyright "$2/opencl-headers.txt"
    cp /usr/share/common-licenses/Apache-2.0 "$2/Apache-2.0.txt"
    if [[ $1 == windows ]]; then
        cp /usr/share/doc/mingw-w64-common/copyright "$2/mingw-w64.txt"
        cp /usr/share/doc/gcc-mingw-w64-base/copyright "$2/gcc-runtime.txt"
    elif [[ $1 == web ]]; then
        cp /usr/share/doc/emscripten/copyright "$2/emscripten.txt"
    else
        cp "$root/build/tools/zig/ziglang/LICENSE" "$2/zig-runtime.txt"
    fi
    [[ ${3:-} ]] || return 0
    cp "$sources/glfw/LICENSE.md" "$2/glfw.txt"
    cp "$sources/epoxy/COPYING" "$2/libepoxy.txt"
    cp "$sources/imgui/LICENSE.txt" "$2/imgui.txt"
    cp /usr/share/doc/fonts-roboto-unhinted/copyright "$2/roboto.txt"
    [[ $1 != linux ]] || sed -n '/<copyright>/,/<\/copyright>/p' "$sources"/glfw/deps/wayland/*.xml >"$2/wayland-protocols.txt"
}

# make_wheel SYSTEM LIBRARY PLATFORM. It packs the library that is already built, with no second build.
make_wheel() {
    local tree=$root/build/package/$1/wheel made
    rm -rf "$tree"
    mkdir -p "$tree/python/sturnus"
    cp "$root"/{CMakeLists.txt,LICENSE,README.md,pyproject.toml} "$tree"
    cp "$root"/python/sturnus/{*.py,py.typed} "$2" "$tree/python/sturnus"
    copy_licences "$1" "$tree/python/sturnus/licences"
    python3 -m pip wheel --quiet --no-deps --wheel-dir "$tree" --config-settings wheel.cmake=false \
        --config-settings wheel.platlib=true "$tree" >&2
    made=$(PYTHONPATH=$root/build/tools/wheel python3 -m wheel tags --remove --python-tag py3 --abi-tag none --platform-tag "$3" "$tree"/*.whl)
    mv "$tree/$made" "$root/build/dist"
    echo "build/dist/$made"
}

# make_site [CMAKE OPTIONS]
make_site() {
    local folder=$root/build/package/web site=$root/build/dist/web
    install_package_tools web
    export NODE_PATH=/usr/share/nodejs # A Node.js that is not Debian's would not find Emscripten's modules.
    build "$folder" -DCMAKE_TOOLCHAIN_FILE=/usr/share/emscripten/cmake/Modules/Platform/Emscripten.cmake \
        -DSTURNUS_OPENCL=OFF -DSTURNUS_VIEWER=OFF "-DSTURNUS_SOURCES=$sources" "$@"
    rm -rf "$site"
    cmake --install "$folder" --prefix "$site" >/dev/null
    copy_licences web "$site/licences"
    cp "$root/LICENSE" "$site/licences/sturnus.txt"
    echo build/dist/web
}

# make_package SYSTEM [CMAKE OPTIONS]
make_package() {
    local system=$1 folder=$root/build/package/$1 name library platform options viewer=with-viewer
    local zig=("-DCMAKE_TOOLCHAIN_FILE=$root/cmake/zig.cmake" "-DZIG=$root/build/tools/zig/ziglang/zig")
    case $system in
    linux)
        name=linux-x86_64 library=lib/libsturnus.so platform=manylinux_2_17_x86_64.manylinux2014_x86_64
        options=("${zig[@]}" -DZIG_TARGET=x86_64-linux-gnu.2.17)
        ;;
    macos)
        name=macos-arm64 library=lib/libsturnus.dylib platform=macosx_11_0_arm64 viewer=
        options=("${zig[@]}" -DZIG_TARGET=aarch64-macos.11.0)
        ;;
    windows)
        name=windows-x86_64 library=libsturnus.dll platform=win_amd64
        options=("-DCMAKE_TOOLCHAIN_FILE=$root/cmake/windows.cmake")
        ;;
    web)
        make_site "${@:2}"
        return
        ;;
    *) echo "Usage: ./run package linux|windows|macos|web" >&2 && exit 2 ;;
    esac
    install_package_tools "$system"
    export ZIG_GLOBAL_CACHE_DIR=$root/build/tools/zig-cache ZIG_LOCAL_CACHE_DIR=$root/build/tools/zig-cache
    build "$folder" "${options[@]}" -DSTURNUS_PORTABLE=ON "-DSTURNUS_SOURCES=$sources" "-DSTURNUS_FONT=$font" \
        -DCMAKE_EXE_LINKER_FLAGS=-s -DCMAKE_SHARED_LINKER_FLAGS=-s "${@:2}"

    name=sturnus-$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$folder/CMakeCache.txt")-$name
    rm -rf "$folder/archive"
    cmake --install "$folder" --prefix "$folder/archive/$name" >/dev/null
    copy_licences "$system" "$folder/archive/$name/licences" $viewer
    if [[ $system == windows ]]; then
        (cd "$folder/archive" && zip -qrX "$name.zip" "$name")
    else
        tar -czf "$folder/archive/$name.tar.gz" --owner 0 --group 0 -C "$folder/archive" "$name"
    fi
    mkdir -p "$root/build/dist"
    mv "$folder/archive/$name".* "$root/build/dist"
    (cd "$root" && ls "build/dist/$name".*)
    make_wheel "$system" "$folder/archive/$name/$library" "$platform"
}
