cmake_minimum_required(VERSION 3.18)
project(Sturnus VERSION 0.2.0 DESCRIPTION "A starling-murmuration simulator" LANGUAGES C)

option(STURNUS_OPENCL "Build the OpenCL backend" ON)
option(STURNUS_VIEWER "Build the viewer, which needs GLFW and OpenGL" ON)
option(STURNUS_PANEL "Build the viewer's panel, which needs Dear ImGui, Fontconfig and C++" ON)
option(STURNUS_TESTS "Build the tests" OFF)
option(STURNUS_WERROR "Treat warnings as errors" OFF)
option(STURNUS_SANITIZE "Build with ASan and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# A fused multiply-add rounds differently, and would break the promise of the same bits everywhere.
add_compile_options(-ffp-contract=off -fno-fast-math -fno-strict-aliasing -Wall -Wextra -Wshadow -Wformat-security
                    $<$<BOOL:${STURNUS_WERROR}>:-Werror>)
add_compile_definitions(_GNU_SOURCE)
if(STURNUS_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined,float-cast-overflow)
  add_compile_definitions(STURNUS_SANITIZE)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate)
find_path(STB_INCLUDE_DIR stb_image_write.h PATH_SUFFIXES stb REQUIRED)

# Makes a C file that holds the INPUTS as text; see cmake/embed.cmake.
function(embed table)
  cmake_parse_arguments(EMBED "FLATTEN" "" "INPUTS;DEPENDS" ${ARGN})
  string(REPLACE ";" "|" inputs "${EMBED_INPUTS}")
  add_custom_command(OUTPUT ${table}.c VERBATIM
    COMMAND ${CMAKE_COMMAND} -DTABLE=${table} -DOUTPUT=${table}.c -DINPUTS=${inputs} -DFLATTEN=${EMBED_FLATTEN}
            -P "${PROJECT_SOURCE_DIR}/cmake/embed.cmake"
    DEPENDS ${EMBED_INPUTS} ${EMBED_DEPENDS} "${PROJECT_SOURCE_DIR}/cmake/embed.cmake")
endfunction()

file(GLOB scenes CONFIGURE_DEPENDS src/scene/builtin/*.ini)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS kernels/*)
embed(embedded_rule_layer INPUTS "${PROJECT_SOURCE_DIR}/kernels/models/rule_names.h"
      "${PROJECT_SOURCE_DIR}/kernels/models/rule_before.h"
      "${PROJECT_SOURCE_DIR}/kernels/models/rule_after.cl")
embed(embedded_logo INPUTS "${PROJECT_SOURCE_DIR}/src/engine/logo.txt")
embed(embedded_scenes INPUTS ${scenes})
embed(embedded_kernels FLATTEN INPUTS "${PROJECT_SOURCE_DIR}/kernels/opencl_entry.h" DEPENDS ${kernels})

# The library. Its objects are kept apart so that tests can reach what it does not export.
add_library(sturnus_inside INTERFACE)
target_include_directories(sturnus_inside INTERFACE include src .)
target_include_directories(sturnus_inside SYSTEM INTERFACE ${STB_INCLUDE_DIR})
target_link_libraries(sturnus_inside INTERFACE Threads::Threads PkgConfig::INIH PkgConfig::DEFLATE m ${CMAKE_DL_LIBS})

file(GLOB library_sources CONFIGURE_DEPENDS
     src/base/*.c src/backend/*.c src/scene/*.c src/engine/*.c src/models/*.c src/io/*.c src/io/tracks/*.c
     src/render/*.c src/analysis/*.c)
list(FILTER library_sources EXCLUDE REGEX "base/signals.c$")
if(STURNUS_OPENCL)
  find_package(OpenCL REQUIRED)
  # Only its headers: the library is loaded at run time.
  target_include_directories(sturnus_inside SYSTEM INTERFACE ${OpenCL_INCLUDE_DIRS})
  file(GLOB opencl_sources CONFIGURE_DEPENDS src/backend/opencl/*.c)
  list(FILTER opencl_sources EXCLUDE REGEX "absent.c$")
else()
  set(opencl_sources src/backend/opencl/absent.c)
endif()
add_library(sturnus_objects OBJECT ${library_sources} ${opencl_sources} src/backend/cpu/cpu.c
            embedded_logo.c embedded_rule_layer.c embedded_scenes.c embedded_kernels.c)
target_link_libraries(sturnus_objects PRIVATE sturnus_inside)
target_compile_definitions(sturnus_objects PRIVATE STURNUS_VERSION="${PROJECT_VERSION}")
set_source_files_properties(src/io/png.c src/base/image.c bench/baseline_png.c PROPERTIES COMPILE_OPTIONS -Wno-unused-function)
set(library_objects $<TARGET_OBJECTS:sturnus_objects>)

macro(add_cpu_kernels lanes)
  add_library(sturnus_lanes_${lanes} OBJECT src/backend/cpu/kernels.c)
  target_link_libraries(sturnus_lanes_${lanes} PRIVATE sturnus_inside)
  target_compile_definitions(sturnus_lanes_${lanes} PRIVATE LANES=${lanes})
  target_compile_options(sturnus_lanes_${lanes} PRIVATE ${ARGN})
  list(APPEND library_objects $<TARGET_OBJECTS:sturnus_lanes_${lanes}>)
endmacro()
add_cpu_kernels(4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_cpu_kernels(8 -mavx2)
  add_cpu_kernels(16 -mavx512f -mavx512dq -mavx512vl -mavx512bw)
endif()

add_library(sturnus SHARED ${library_objects})
target_link_libraries(sturnus PRIVATE sturnus_inside)
target_include_directories(sturnus PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:include>)
if(SKBUILD) # the Python package holds the library, and nothing else
  install(TARGETS sturnus LIBRARY DESTINATION sturnus)
  return()
endif()
set_target_properties(sturnus PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# The program. The library exports only sturnus.h, so the program has its own copy of what it needs of src/base.
find_package(OpenMP REQUIRED COMPONENTS C) # for the benchmark's baseline alone
file(GLOB program_sources CONFIGURE_DEPENDS src/main.c src/app/*.c src/cli/*.c src/viewer/command.c bench/*.c)
list(APPEND program_sources src/base/signals.c
     "$<FILTER:$<TARGET_OBJECTS:sturnus_objects>,INCLUDE,base/(files|machine|opencl_library|status|text|threads)[.]>")
embed(embedded_baseline INPUTS "${PROJECT_SOURCE_DIR}/bench/baseline.cl")
add_executable(sturnus_program ${program_sources} embedded_baseline.c)
target_include_directories(sturnus_program PRIVATE src .)
target_include_directories(sturnus_program SYSTEM PRIVATE ${STB_INCLUDE_DIR})
target_link_libraries(sturnus_program PRIVATE sturnus OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})
if(STURNUS_OPENCL) # for the benchmark's baseline
  target_include_directories(sturnus_program SYSTEM PRIVATE ${OpenCL_INCLUDE_DIRS})
  target_compile_definitions(sturnus_program PRIVATE STURNUS_WITH_OPENCL)
endif()
set_target_properties(sturnus_program PROPERTIES OUTPUT_NAME sturnus)

if(STURNUS_VIEWER)
  pkg_check_modules(WINDOW REQUIRED IMPORTED_TARGET glfw3 epoxy)
  file(GLOB shaders CONFIGURE_DEPENDS src/viewer/shaders/*.glsl)
  file(GLOB viewer_sources CONFIGURE_DEPENDS src/viewer/*.c)
  list(FILTER viewer_sources EXCLUDE REGEX "(command|absent).c$")
  embed(embedded_shaders FLATTEN INPUTS ${shaders} DEPENDS kernels/draw/silhouette.h src/viewer/shaders/silhouette.inc)
  if(STURNUS_PANEL)
    enable_language(CXX)
    pkg_check_modules(IMGUI REQUIRED IMPORTED_TARGET imgui stb fontconfig)
    list(FILTER viewer_sources EXCLUDE REGEX "no_panel.c$")
    file(GLOB panel_sources CONFIGURE_DEPENDS src/viewer/*.cpp)
    target_sources(sturnus_program PRIVATE ${panel_sources})
    target_link_libraries(sturnus_program PRIVATE PkgConfig::IMGUI)
  endif()
  target_sources(sturnus_program PRIVATE ${viewer_sources} embedded_shaders.c)
  target_link_libraries(sturnus_program PRIVATE PkgConfig::WINDOW ${CMAKE_DL_LIBS})
  if(APPLE)
    target_link_libraries(sturnus_program PRIVATE "-framework OpenGL")
  endif()
else()
  target_sources(sturnus_program PRIVATE src/viewer/absent.c)
endif()

include(cmake/install.cmake)

if(STURNUS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
