cmake_minimum_required(VERSION 3.16)
project(halfwin_example C)

add_subdirectory(../.. halfwin)

add_executable(denoise denoise.c)
target_link_libraries(denoise halfwin::halfwin)

# The rest is for QEMU's Cortex-M boards.
if(CMAKE_C_FLAGS MATCHES "cortex-m")
  target_sources(denoise PRIVATE cortex_m.c)
  target_link_options(denoise PRIVATE --specs=rdimon.specs LINKER:--section-start=.vectors=0,-u,vectors)
endif()
