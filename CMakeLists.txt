# halfwin for C and C++. After add_subdirectory or FetchContent, link halfwin::halfwin. See docs/c.md.
cmake_minimum_required(VERSION 3.16)
project(halfwin C)

set(HALFWIN_KERNEL "" CACHE STRING "Build only this kernel, such as wmc")
set(HALFWIN_PRESET "" CACHE STRING "Build only this preset of the denoiser, such as fast")
set(HALFWIN_FORMAT "" CACHE STRING "Build only this pixel format, such as gray8")
set(HALFWIN_CPU_FLAGS "" CACHE STRING "Compiler flags that name the CPU, if CMAKE_C_FLAGS does not")
set(HALFWIN_RUST_TARGET "" CACHE STRING "The Rust target, if not the one that suits the C compiler")
set(HALFWIN_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")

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
string(MD5 choices "${target};${features};${rust_flags};${HALFWIN_KERNEL};${HALFWIN_PRESET};${HALFWIN_FORMAT}")
set(object "${CMAKE_CURRENT_BINARY_DIR}/halfwin-${choices}${CMAKE_C_OUTPUT_EXTENSION}")
add_custom_target(halfwin_cargo
  COMMAND "${CMAKE_COMMAND}" -E env "HALFWIN_KERNEL=${HALFWIN_KERNEL}" "HALFWIN_PRESET=${HALFWIN_PRESET}"
          "HALFWIN_FORMAT=${HALFWIN_FORMAT}" "RUSTFLAGS=${rust_flags}"
          "${HALFWIN_CARGO}" rustc --locked --release "--manifest-path=${CMAKE_CURRENT_SOURCE_DIR}/capi/Cargo.toml"
          "--target-dir=${HALFWIN_CARGO_DIR}" ${target_option} "--features=${features}" -- "--emit=obj=${object}"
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
