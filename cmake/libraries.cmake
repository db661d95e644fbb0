# The libraries that Sturnus uses, each as a target uses::NAME. One that has a folder in STURNUS_SOURCES is built from it
# and linked statically. Any other is the system's, as pkg-config finds it.

# Defines uses::NAME from the system's packages, and returns true in `from_source` if it must be built instead.
function(find_library_of name)
  add_library(uses::${name} INTERFACE IMPORTED GLOBAL)
  set(from_source FALSE PARENT_SCOPE)
  if(STURNUS_SOURCES AND IS_DIRECTORY "${STURNUS_SOURCES}/${name}")
    set(from_source TRUE PARENT_SCOPE)
    set(source "${STURNUS_SOURCES}/${name}" PARENT_SCOPE)
  elseif(ARGN)
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(system_${name} REQUIRED IMPORTED_TARGET GLOBAL ${ARGN})
    target_link_libraries(uses::${name} INTERFACE PkgConfig::system_${name})
  endif()
endfunction()

# Builds uses::NAME as the static library own_NAME, from files with their headers in `include`.
function(build_library name include)
  add_library(own_${name} STATIC ${ARGN})
  target_include_directories(own_${name} PUBLIC "${include}")
  target_compile_options(own_${name} PRIVATE -w)
  target_include_directories(uses::${name} INTERFACE "${include}")
  target_link_libraries(uses::${name} INTERFACE own_${name})
endfunction()

# Defines uses::NAME for a library of which only the headers are needed.
function(find_headers_of name header)
  find_library_of(${name})
  if(NOT from_source)
    find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${name} REQUIRED)
    set(source "${${name}_INCLUDE_DIR}")
  endif()
  target_include_directories(uses::${name} INTERFACE "${source}")
endfunction()

find_headers_of(stb stb_image_write.h)
if(STURNUS_OPENCL) # The library is loaded at run time.
  find_headers_of(opencl CL/cl_gl.h)
endif()

find_library_of(inih inih)
if(from_source)
  build_library(inih "${source}" "${source}/ini.c")
  target_compile_definitions(own_inih PUBLIC INI_API=)
endif()

find_library_of(deflate libdeflate)
if(from_source)
  file(GLOB files "${source}/lib/*.c" "${source}/lib/x86/*.c" "${source}/lib/arm/*.c")
  build_library(deflate "${source}" ${files})
endif()

if(NOT STURNUS_VIEWER)
  return()
endif()

# A portable build for Linux takes the headers of X11, Wayland and OpenGL from the system, but not those of its C library.
if(STURNUS_PORTABLE AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  list(APPEND CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES /usr/include)
  add_compile_options(-idirafter/usr/include)
endif()

set(can_link_glfw TRUE)
find_library_of(glfw glfw3)
if(from_source AND APPLE AND CMAKE_CROSSCOMPILING) # GLFW needs Apple's SDK, so the viewer is compiled but not linked.
  set(can_link_glfw FALSE)
  target_include_directories(uses::glfw INTERFACE "${source}/include")
elseif(from_source)
  set(GLFW_BUILD_DOCS OFF CACHE BOOL "")
  set(GLFW_INSTALL OFF CACHE BOOL "")
  add_subdirectory("${source}" glfw EXCLUDE_FROM_ALL)
  target_include_directories(uses::glfw INTERFACE "${source}/include")
  target_link_libraries(uses::glfw INTERFACE glfw)
endif()

find_library_of(epoxy epoxy)
if(from_source) # Its own build needs Meson, and does no more than this.
  find_program(PYTHON python3 REQUIRED)
  set(generated "${PROJECT_BINARY_DIR}/epoxy")
  set(interfaces gl)
  set(on_linux 0)
  if(WIN32)
    list(APPEND interfaces wgl)
  elseif(NOT APPLE)
    list(APPEND interfaces glx egl)
    set(on_linux 1)
  endif()
  file(CONFIGURE OUTPUT "${generated}/config.h" CONTENT
       "#define ENABLE_GLX ${on_linux}\n#define ENABLE_EGL ${on_linux}\n#define ENABLE_X11 ${on_linux}\n")
  set(files "${source}/src/dispatch_common.c")
  foreach(interface IN LISTS interfaces)
    add_custom_command(OUTPUT "${generated}/epoxy/${interface}_generated_dispatch.c" "${generated}/epoxy/${interface}_generated.h"
      COMMAND "${PYTHON}" "${source}/src/gen_dispatch.py" --source --header "--outputdir=${generated}/epoxy"
              "${source}/registry/${interface}.xml" VERBATIM)
    list(APPEND files "${generated}/epoxy/${interface}_generated_dispatch.c")
    if(NOT interface STREQUAL gl)
      list(APPEND files "${source}/src/dispatch_${interface}.c")
    endif()
  endforeach()
  file(MAKE_DIRECTORY "${generated}/epoxy")
  build_library(epoxy "${source}/include" ${files})
  target_include_directories(own_epoxy PRIVATE "${source}/src" "${generated}")
  target_include_directories(uses::epoxy INTERFACE "${generated}")
  target_compile_definitions(own_epoxy PUBLIC EPOXY_PUBLIC=extern)
  # It only looks functions up, and would take a minute to optimise. Zig would add a sanitizer to unoptimised code.
  target_compile_options(own_epoxy PRIVATE -O0 -fno-sanitize=undefined -Wno-int-conversion)
  target_link_libraries(own_epoxy PUBLIC $<$<PLATFORM_ID:Windows>:opengl32>)
endif()

if(NOT STURNUS_PANEL)
  return()
endif()

find_library_of(imgui imgui stb)
if(from_source)
  file(GLOB files "${source}/imgui*.cpp")
  list(FILTER files EXCLUDE REGEX "imgui_demo.cpp$")
  build_library(imgui "${source}" ${files} "${source}/backends/imgui_impl_glfw.cpp" "${source}/backends/imgui_impl_opengl3.cpp")
  target_link_libraries(own_imgui PRIVATE uses::glfw $<$<PLATFORM_ID:Windows>:imm32>)
  target_compile_definitions(own_imgui PRIVATE GLFW_INCLUDE_NONE)
  target_compile_options(own_imgui PRIVATE -O1)
endif()
if(NOT STURNUS_FONT)
  find_library_of(fontconfig fontconfig)
endif()
