cmake_minimum_required(VERSION 3.16)
project(halfwin_example C)

add_subdirectory(../.. halfwin)

foreach(example denoise video)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} halfwin::halfwin)

  # The rest is for QEMU's Cortex-M boards.
  if(CMAKE_C_FLAGS MATCHES "cortex-m")
    target_sources(${example} PRIVATE cortex_m.c)
    target_link_options(${example} PRIVATE --specs=rdimon.specs LINKER:--section-start=.vectors=0,-u,vectors)
  endif()
endforeach()
