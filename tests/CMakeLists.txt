# Tests labelled "sanitize" also run in the ASan and UBSan build. Those labelled "heavy" are for `./run test all`.
find_library_of(cmocka cmocka)
if(from_source)
  build_library(cmocka "${source}/include" "${source}/src/cmocka.c")
  target_compile_definitions(own_cmocka PRIVATE HAVE_SIGNAL_H HAVE_INTTYPES_H HAVE_STRINGS_H HAVE_STRUCT_TIMESPEC)
endif()

file(GLOB references CONFIGURE_DEPENDS reference*.c)
add_library(test_support STATIC support.c ${references} ${library_objects} ${program_sources})
target_link_libraries(test_support PUBLIC sturnus_inside uses::cmocka)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC NULL_DEVICE="$<IF:$<PLATFORM_ID:Windows>,NUL,/dev/null>")

# Each file gets the list of its TEST functions as TESTS, so that none can be forgotten.
list(GET systems -1 system)
file(GLOB test_sources CONFIGURE_DEPENDS test_*.c ${system}/test_*.c)
foreach(source IN LISTS test_sources)
  get_filename_component(name ${source} NAME_WE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} cases REGEX "^TEST\\(")
  string(REGEX MATCHALL "TEST\\([a-z0-9_]+\\)" cases "${cases}")
  list(TRANSFORM cases REPLACE "^TEST" "cmocka_unit_test")
  list(JOIN cases "," cases)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  target_compile_definitions(${name} PRIVATE "TESTS=${cases}" DATA="${CMAKE_CURRENT_SOURCE_DIR}/data/")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

# check(NAME [SANITIZE|HEAVY] [ENVIRONMENT ...] COMMAND ...). PoCL should compile a kernel once, and not once for each
# work-group size.
function(check name)
  cmake_parse_arguments(CHECK "SANITIZE;HEAVY" "" "ENVIRONMENT;COMMAND" ${ARGN})
  add_test(NAME ${name} COMMAND ${CHECK_COMMAND})
  list(APPEND CHECK_ENVIRONMENT POCL_WORK_GROUP_SPECIALIZATION=0
       "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/driver_leaks.txt:print_suppressions=0")
  if(STURNUS_SANITIZE) # Mesa's driver throws as it loads, which ASan cannot follow in a C program
    list(APPEND CHECK_ENVIRONMENT OCL_ICD_VENDORS=pocl.icd)
  endif()
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${CHECK_ENVIRONMENT}" TIMEOUT 400 SKIP_RETURN_CODE 77)
  if(CHECK_SANITIZE)
    set_tests_properties(${name} PROPERTIES LABELS sanitize)
  elseif(CHECK_HEAVY)
    set_tests_properties(${name} PROPERTIES LABELS heavy TIMEOUT 2400)
  endif()
endfunction()

check(flight COMMAND test_flight 20000 120)
check(determinism_cpu SANITIZE COMMAND test_determinism $<IF:$<BOOL:${STURNUS_SANITIZE}>,5,100>)
check(released_cpu COMMAND test_released)
check(starlings COMMAND test_starlings)
check(directing COMMAND test_directing)
check(metrics COMMAND test_metrics)
check(known_answers COMMAND test_known_answers)
foreach(name math models faults world measures analysis checkpoint scene bird_files picture library_film workers tracks
        system)
  check(${name} SANITIZE COMMAND test_${name})
endforeach()

if(system STREQUAL linux)
  include(on_linux.cmake)
elseif(WIN32)
  check(windows COMMAND test_windows)
endif()
