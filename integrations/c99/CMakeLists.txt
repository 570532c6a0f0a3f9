# An ESP-IDF component, or else the plain CMake library halfwin::lite.
if(ESP_PLATFORM)
  idf_component_register(SRCS src/halfwin_lite.c INCLUDE_DIRS src)
  # ESP-IDF's default is to optimise for debugging.
  target_compile_options(${COMPONENT_LIB} PRIVATE -O2)
  return()
endif()

cmake_minimum_required(VERSION 3.16)
project(halfwin_lite C)
add_library(halfwin_lite src/halfwin_lite.c)
add_library(halfwin::lite ALIAS halfwin_lite)
target_include_directories(halfwin_lite PUBLIC src)
target_compile_features(halfwin_lite PUBLIC c_std_99)
