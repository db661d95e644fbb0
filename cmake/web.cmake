# The web page: the library as WebAssembly, and the files of src/web/site around it.

# Only the kernels use SIMD. Clang 14, which Debian 12's Emscripten has, can move a load that is broadcast to a vector past a
# store to the same place, so a later Clang compiles them. Its newer instructions are left out, for the older linker.
target_compile_options(sturnus_lanes_4 PRIVATE -mcpu=mvp -msimd128 -mnontrapping-fptoint -msign-ext)
set_target_properties(sturnus_lanes_4 PROPERTIES C_COMPILER_LAUNCHER "env;EM_CLANG_ADD_VERSION=19")

add_executable(sturnus_web src/web/exports.c src/app/json.c src/app/scene_times.c ${library_objects})
target_link_libraries(sturnus_web PRIVATE sturnus_inside)
set_target_properties(sturnus_web PROPERTIES OUTPUT_NAME sturnus)
target_link_options(sturnus_web PRIVATE --no-entry -sMODULARIZE -sEXPORT_ES6 -sENVIRONMENT=worker -sDYNAMIC_EXECUTION=0
  -sALLOW_MEMORY_GROWTH -sTOTAL_STACK=8MB -sINITIAL_MEMORY=32MB -sEXPORTED_FUNCTIONS=_malloc,_free
  -sEXPORTED_RUNTIME_METHODS=FS,UTF8ToString)

install(FILES "${PROJECT_BINARY_DIR}/sturnus.js" "${PROJECT_BINARY_DIR}/sturnus.wasm" DESTINATION .)
install(DIRECTORY src/web/site/ DESTINATION . PATTERN "*.d.ts" EXCLUDE)
