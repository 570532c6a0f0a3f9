# halfwin for C and C++. After add_subdirectory or FetchContent, link halfwin::halfwin. See docs/c.md.
cmake_minimum_required(VERSION 3.16)
project(halfwin C)

# A plain variable that the caller has set stays one, so that it is read again on each run.
function(halfwin_setting name default type help)
  if(NOT DEFINED ${name})
    set(${name} "${default}" CACHE ${type} "${help}")
  endif()
endfunction()

halfwin_setting(HALFWIN_KERNEL "" STRING "Build only this kernel, such as wmc")
halfwin_setting(HALFWIN_PRESET "" STRING "Build only this preset of the denoiser, such as fast")
halfwin_setting(HALFWIN_FORMAT "" STRING "Build only this pixel format, such as gray8")
halfwin_setting(HALFWIN_STAGES "" STRING "Build only these stages for halfwin_video, such as specks,still")
halfwin_setting(HALFWIN_CPU_FLAGS "" STRING "Compiler flags that name the CPU, if CMAKE_C_FLAGS does not")
halfwin_setting(HALFWIN_RUST_TARGET "" STRING "The Rust target, if not the one that suits the C compiler")
halfwin_setting(HALFWIN_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" PATH "Where Cargo builds")

find_program(HALFWIN_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
find_program(HALFWIN_RUSTC rustc HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT HALFWIN_CARGO OR NOT HALFWIN_RUSTC)
  message(FATAL_ERROR "halfwin is built with Rust, and cargo or rustc was not found. See https://rustup.rs.")
endif()

include(capi/cmake/target.cmake)
halfwin_choose_target(target features rust_flags)
message(STATUS "halfwin: target '${target}', features '${features}', flags '${rust_flags}'")

set(target_option "")
if(NOT target STREQUAL "host")
  set(target_option "--target=${target}")
  execute_process(COMMAND "${HALFWIN_RUSTC}" --print target-libdir ${target_option}
                  OUTPUT_VARIABLE libraries OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT IS_DIRECTORY "${libraries}")
    message(FATAL_ERROR "halfwin needs a Rust target that is not installed. Run: rustup target add ${target}")
  endif()
endif()

# Only halfwin's own object is taken. Cargo's archive also holds Rust's memcpy, sqrt and the like, which
# would replace those of the C library. Cargo runs on every build, and knows when there is nothing to do.
string(MD5 choices "${target};${features};${rust_flags};${HALFWIN_KERNEL};${HALFWIN_PRESET};${HALFWIN_FORMAT};${HALFWIN_STAGES}")
set(object "${CMAKE_CURRENT_BINARY_DIR}/halfwin-${choices}${CMAKE_C_OUTPUT_EXTENSION}")
# Cargo would not notice that a clean had removed its output, so that stays in its own folder.
get_filename_component(cargo_dir "${HALFWIN_CARGO_DIR}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
string(MD5 checkout "${choices};${CMAKE_CURRENT_SOURCE_DIR}")
set(built "${cargo_dir}/halfwin-${checkout}.o")
set(prepare "${CMAKE_COMMAND}" -E copy)
if(target MATCHES "^thumb" AND CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_OBJCOPY)
  # GCC's bare-metal objects lack this note, and its linker warns of a mixture.
  set(prepare "${CMAKE_OBJCOPY}" --remove-section=.note.GNU-stack)
endif()
add_custom_target(halfwin_cargo
  COMMAND "${CMAKE_COMMAND}" -E env "HALFWIN_KERNEL=${HALFWIN_KERNEL}" "HALFWIN_PRESET=${HALFWIN_PRESET}"
          "HALFWIN_FORMAT=${HALFWIN_FORMAT}" "HALFWIN_STAGES=${HALFWIN_STAGES}" "RUSTFLAGS=${rust_flags}"
          "${HALFWIN_CARGO}" rustc --locked --release "--manifest-path=${CMAKE_CURRENT_SOURCE_DIR}/capi/Cargo.toml"
          "--target-dir=${cargo_dir}" ${target_option} "--features=${features}" -- "--emit=obj=${built}"
  COMMAND ${prepare} "${built}" "${object}.new"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${object}.new" "${object}"
  BYPRODUCTS "${object}"
  VERBATIM)

add_library(halfwin_capi STATIC "${object}")
add_library(halfwin::halfwin ALIAS halfwin_capi)
add_dependencies(halfwin_capi halfwin_cargo)
set_target_properties(halfwin_capi PROPERTIES LINKER_LANGUAGE C)
target_include_directories(halfwin_capi INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/capi/include")
if(NOT APPLE AND NOT MSVC)
  target_link_options(halfwin_capi INTERFACE LINKER:--gc-sections)
endif()
