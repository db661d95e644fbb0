# A toolchain file for Zig's build of clang, which carries the C libraries of old Linux systems and of macOS. ZIG is
# the program, and ZIG_TARGET is a target such as x86_64-linux-gnu.2.17. `./run package linux|macos` uses it.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG ZIG_TARGET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR "${ZIG_TARGET}")
if(ZIG_TARGET MATCHES macos)
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_SYSTEM_VERSION 20) # This is macOS 11.
  find_program(CMAKE_INSTALL_NAME_TOOL false) # It is never needed, but CMake wants one.
  set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
  set(CMAKE_INSTALL_NAME_DIR @rpath)
  set(CMAKE_BUILD_WITH_INSTALL_NAME_DIR ON)
else()
  set(CMAKE_SYSTEM_NAME Linux)
  set(CMAKE_LIBRARY_ARCHITECTURE ${CMAKE_SYSTEM_PROCESSOR}-linux-gnu)
endif()
set(CMAKE_C_COMPILER "${ZIG}" cc -target ${ZIG_TARGET})
set(CMAKE_CXX_COMPILER "${ZIG}" c++ -target ${ZIG_TARGET})
set(CMAKE_AR "${ZIG}" CACHE FILEPATH "")
set(CMAKE_CXX_COMPILER_FORCED TRUE) # To try it would build the whole C++ library, which nothing needs.
foreach(language C CXX)
  set(CMAKE_${language}_FLAGS_INIT "-g0 -fomit-frame-pointer")
  set(CMAKE_${language}_ARCHIVE_CREATE "<CMAKE_AR> ar qcs <TARGET> <OBJECTS>")
  set(CMAKE_${language}_ARCHIVE_FINISH "")
endforeach()
