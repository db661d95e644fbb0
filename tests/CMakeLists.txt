# Tests labelled "sanitize" also run in the ASan and UBSan build.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(STB REQUIRED IMPORTED_TARGET stb)
find_program(OCLGRIND oclgrind REQUIRED)

file(GLOB references CONFIGURE_DEPENDS reference*.c)
add_library(test_support STATIC support.c ${references} ${library_objects})
target_link_libraries(test_support PUBLIC sturnus_inside PkgConfig::CMOCKA PkgConfig::STB)
target_include_directories(test_support PUBLIC .)

# Each file gets the list of its TEST functions as TESTS, so that none can be forgotten.
file(GLOB test_sources CONFIGURE_DEPENDS test_*.c)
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

# check(NAME [SANITIZE] [ENVIRONMENT ...] COMMAND ...). Tests run side by side, so idle threads must not spin;
# and PoCL should compile a kernel once, and not once for each work-group size.
function(check name)
  cmake_parse_arguments(CHECK "SANITIZE" "" "ENVIRONMENT;COMMAND" ${ARGN})
  add_test(NAME ${name} COMMAND ${CHECK_COMMAND})
  list(APPEND CHECK_ENVIRONMENT OMP_WAIT_POLICY=passive POCL_WORK_GROUP_SPECIALIZATION=0
       "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/driver_leaks.txt:print_suppressions=0")
  if(STURNUS_SANITIZE) # Mesa's driver throws as it loads, which ASan cannot follow in a C program
    list(APPEND CHECK_ENVIRONMENT OCL_ICD_VENDORS=pocl.icd)
  endif()
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${CHECK_ENVIRONMENT}" TIMEOUT 400)
  if(CHECK_SANITIZE)
    set_tests_properties(${name} PROPERTIES LABELS sanitize)
  endif()
endfunction()

function(check_script name)
  check(${name} ${ARGN} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.sh $<TARGET_FILE:sturnus_program>)
endfunction()

check(flight COMMAND test_flight 20000 120)
# These two compile the kernels anew for every simulation, which takes seconds, so they run the main tests only;
# Rusticl, the slower, on two models. Without its last argument it takes them all.
check(same_bits_rusticl ENVIRONMENT RUSTICL_ENABLE=llvmpipe OCL_ICD_VENDORS=rusticl.icd
      COMMAND test_same_bits rusticl 1 199 20 every_* 2)
check(same_bits_oclgrind COMMAND ${OCLGRIND} --data-races --check-api
      $<TARGET_FILE:test_same_bits> oclgrind 1 101 2 every_*)
set_tests_properties(same_bits_oclgrind PROPERTIES
                     FAIL_REGULAR_EXPRESSION "data race;Invalid (read|write);divergence;OpenCL runtime error;FATAL")
check(same_bits_pocl_scalar COMMAND test_same_bits pocl 1 2003 300)
check(same_bits_pocl_vector SANITIZE COMMAND test_same_bits pocl 0 2003 $<IF:$<BOOL:${STURNUS_SANITIZE}>,5,300>)
check(same_bits_cpu SANITIZE COMMAND test_same_bits $<IF:$<BOOL:${STURNUS_SANITIZE}>,5,300>)
check(released_cpu COMMAND test_released)
check(released_pocl_vector COMMAND test_released pocl 0)
check(released_pocl_scalar COMMAND test_released pocl 1)
check_script(old_program)
check_script(layers)
check(starlings COMMAND test_starlings)
check(known_answers COMMAND test_known_answers)
foreach(name math models faults world measures analysis checkpoint scene bird_files picture library_film)
  check(${name} SANITIZE COMMAND test_${name})
endforeach()
check_script(cli SANITIZE)
check_script(bench)

if(STURNUS_VIEWER AND STURNUS_PANEL)
  add_library(stand_in_driver MODULE stand_in_driver.c)
  target_link_libraries(stand_in_driver PRIVATE OpenCL::OpenCL PkgConfig::WINDOW ${CMAKE_DL_LIBS})
  check_script(viewer)
  check(sharing COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_sharing.sh $<TARGET_FILE:sturnus_program>
        $<TARGET_FILE:stand_in_driver>)
endif()

check_script(film SANITIZE)
check(install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_install.sh $<TARGET_FILE:sturnus_program>)
# Built here too, so that the linters know how.
add_executable(example ../examples/flock.c)
target_link_libraries(example PRIVATE sturnus)
add_library(old_program OBJECT released/old_program.c)
target_link_libraries(old_program PRIVATE sturnus)
set_target_properties(example PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

foreach(parser scene birds checkpoint)
  if(STURNUS_SANITIZE AND CMAKE_C_COMPILER_ID MATCHES Clang)
    target_compile_options(sturnus_objects PRIVATE -fsanitize=fuzzer-no-link)
    add_executable(fuzz_${parser} fuzz/fuzz_${parser}.c)
    target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${parser} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    check(fuzz_${parser} SANITIZE COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/run.sh ${CMAKE_CURRENT_BINARY_DIR} ${parser}
          -seed=1 -runs=2000)
  else()
    add_library(fuzz_${parser} OBJECT fuzz/fuzz_${parser}.c)
  endif()
  target_link_libraries(fuzz_${parser} PRIVATE test_support)
endforeach()
