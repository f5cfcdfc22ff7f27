cmake_minimum_required(VERSION 3.18)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-scma VERSION ${version} LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

include(cmake/FollowGnuradio.cmake)
if(SKBUILD)
    prefer_gnuradio_of(${Python_EXECUTABLE})
endif()

# GNU Radio must come first: its CMake breaks if Python has been found already.
find_package(Gnuradio 3.10 REQUIRED)
get_gnuradio_prefix(gnuradio_prefix)
if(EXISTS ${gnuradio_prefix}/conda-meta)
    # conda's compiler doesn't see the system's headers, so the system's libraries are no use.
    list(APPEND CMAKE_FIND_ROOT_PATH ${gnuradio_prefix})
    set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
endif()
# Not one that pip has installed, while there is one beside GNU Radio.
find_package(pybind11 CONFIG QUIET PATHS ${gnuradio_prefix} NO_DEFAULT_PATH)
if(NOT pybind11_FOUND)
    find_package(pybind11 CONFIG REQUIRED)
endif()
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
