# Compresses each file under assets/ to the build folder, when its content has changed.
#
# gdtool walks the tree itself, so any name will do; CMake's own lists cannot hold a semicolon.
# assets.mk says what is left out. A change of level needs -f, once: -DGDTOOL_FLAGS='-12;-f'
cmake_minimum_required(VERSION 3.18)
project(assets NONE)

find_program(GDTOOL gdtool REQUIRED)
set(GDTOOL_FLAGS -10 CACHE STRING "The level, and any other options for gdtool")

add_custom_target(compressed_assets ALL
  COMMAND "${GDTOOL}" ${GDTOOL_FLAGS} -ru -O "${CMAKE_CURRENT_BINARY_DIR}/assets"
          -C "${CMAKE_CURRENT_SOURCE_DIR}/assets" .
  VERBATIM)
