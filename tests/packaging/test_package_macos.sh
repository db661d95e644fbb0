#!/usr/bin/env bash
# The macOS archive and wheel are built, and look as macOS requires. Nothing here can run them.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
# shellcheck source=tests/packaging/package.sh
source "$(dirname "$0")/package.sh"
make_package macos

test_they_are_signed_arm64_code_for_macos_11_that_needs_only_the_system() {
    local file objdump
    objdump=$(clang -print-prog-name=llvm-objdump)
    for file in "$unpacked"/{sturnus,lib/libsturnus.dylib}; do
        file -L "$file" >kind
        holds kind "Mach-O 64-bit arm64"
        "$objdump" --macho --private-headers "$file" >headers
        holds headers LC_CODE_SIGNATURE
        holds headers "minos 11.0"
        same "$(awk '$2 == "LC_LOAD_DYLIB" { getline; getline; print $2 }' headers)" /usr/lib/libSystem.B.dylib
        holds "$file" OpenCL.framework
    done
    holds headers "name @rpath/libsturnus.0.dylib"
}

test_the_viewer_is_compiled_although_it_cannot_be_linked() {
    "$(clang -print-prog-name=llvm-nm)" "$repository"/build/package/macos/CMakeFiles/sturnus_viewer.dir/src/viewer/window.c.o >symbols
    holds symbols _CGLGetShareGroup
}

run_tests
