cmake_minimum_required(VERSION 3.18)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-scma VERSION ${version} LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Both extensions must see one copy of the core, with one choice of instruction set.
set(BUILD_SHARED_LIBS ON)

include(cmake/FollowGnuradio.cmake)

# Only pip, in a Python that has no GNU Radio, leaves out the blocks without being asked to.
set(SCMA_BLOCKS AUTO CACHE STRING "Build the GNU Radio blocks: ON, OFF or AUTO")
if(SKBUILD)
    find_gnuradio_of(${Python_EXECUTABLE} gnuradio_package)
endif()
if(NOT SCMA_BLOCKS STREQUAL AUTO)
    set(with_blocks ${SCMA_BLOCKS})
elseif(SKBUILD AND NOT gnuradio_package)
    message(STATUS "This Python has no GNU Radio, so gr-scma is built without its blocks")
    set(with_blocks OFF)
else()
    set(with_blocks ON)
endif()

if(with_blocks)
    find_gnuradio_and_its_pybind11()
elseif(SKBUILD)
    set(PYBIND11_FINDPYTHON ON)
    find_package(pybind11 CONFIG REQUIRED)
else()
    message(FATAL_ERROR "CMake installs gr-scma as a GNU Radio module. For the core alone, use "
                        "`pip install .` in a Python that has no GNU Radio.")
endif()
find_package(hwy CONFIG QUIET)
if(NOT hwy_FOUND)
    message(FATAL_ERROR "gr-scma needs the Highway library, 1.0 or later, with its headers: "
                        "`apt install libhwy-dev` or `conda install -c conda-forge libhwy`.")
endif()

add_subdirectory(lib)
if(with_blocks)
    add_subdirectory(lib/blocks)
    add_subdirectory(lib/virtual_radio)
endif()
add_subdirectory(python/bindings)

if(SKBUILD)
    include(cmake/WheelInstall.cmake)
else()
    include(cmake/SystemInstall.cmake)
endif()
