# cmake -S . -B build -DGDTOOL_TARBALL=/path/or/url/of/gdtool-2.0.0.tar.xz
cmake_minimum_required(VERSION 3.24)
project(engine C)

include(FetchContent)
FetchContent_Declare(gdtool URL ${GDTOOL_TARBALL})
FetchContent_MakeAvailable(gdtool)
add_library(gdtool_decode STATIC ${gdtool_SOURCE_DIR}/gdtool_decode.c)
target_include_directories(gdtool_decode PUBLIC ${gdtool_SOURCE_DIR})
target_compile_features(gdtool_decode PRIVATE c_std_11)

add_executable(show_tile show_tile.c)
target_link_libraries(show_tile gdtool_decode)
