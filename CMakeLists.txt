cmake_minimum_required(VERSION 3.18)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-scma VERSION ${version} LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# GNU Radio must come first: its CMake breaks if Python has been found already.
find_package(Gnuradio 3.10 REQUIRED)
find_package(pybind11 REQUIRED)
find_package(hwy REQUIRED)

add_subdirectory(lib)
add_subdirectory(lib/virtual_radio)
add_subdirectory(python/bindings)

if(SKBUILD)
    install(TARGETS _native DESTINATION gr_scma)
    install(DIRECTORY grc examples DESTINATION gr_scma/share)
else()
    include(cmake/SystemInstall.cmake)
endif()
