# A toolchain file for Windows x86-64, with Debian's MinGW-w64. `./run package windows` uses it.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-win32)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-win32)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(CMAKE_CROSSCOMPILING_EMULATOR wine)

# Debian's compiler would use the old msvcrt.dll. The Universal C Runtime is part of Windows 10, and it is the one that
# Python and Visual C++ use, so they can pass a FILE * to the library.
foreach(language C CXX)
  set(CMAKE_${language}_FLAGS_INIT "-D_UCRT -D__MSVCRT_VERSION__=0xE00")
  set(CMAKE_${language}_STANDARD_LIBRARIES
      "-nodefaultlibs -Wl,--start-group -lmingw32 -lgcc -lgcc_eh -lmingwex -lucrt -Wl,--end-group -lgdi32 -lshell32 -luser32 -lkernel32"
      CACHE STRING "")
endforeach()
