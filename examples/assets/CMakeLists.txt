# Compresses each file under assets/ to the build folder, when it has changed.
cmake_minimum_required(VERSION 3.18)
project(assets NONE)

find_program(GDTOOL gdtool REQUIRED)
file(GLOB_RECURSE assets CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" assets/*)

foreach(asset IN LISTS assets)
  set(output "${CMAKE_CURRENT_BINARY_DIR}/${asset}.gdt")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${GDTOOL}" -10 -f -O "${CMAKE_CURRENT_BINARY_DIR}" "${asset}"
    DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${asset}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    VERBATIM)
  list(APPEND outputs "${output}")
endforeach()

add_custom_target(compressed_assets ALL DEPENDS ${outputs})
