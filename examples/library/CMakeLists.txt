cmake_minimum_required(VERSION 3.13)
project(gdtool_examples C)

find_package(gdtool 1.1 REQUIRED)

foreach(name tile buffer range)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} gdtool::gdtool)
endforeach()
