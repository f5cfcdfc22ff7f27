# Cross-compiles the library for 64-bit Arm, from lib/'s own list of sources and with its own flags,
# and links it into a program that the tests run under qemu. Only the blocks are left out, since
# they alone need GNU Radio's libraries.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
project(scma_arm VERSION 0.0 LANGUAGES CXX)
set(CMAKE_BUILD_TYPE Release)

# The host's headers of GNU Radio, Boost and Highway are those of every processor. Highway's library
# is absent on purpose: the link fails if anything asks it what the processor has.
foreach(library gnuradio::gnuradio-runtime hwy::hwy)
    add_library(${library} INTERFACE IMPORTED GLOBAL)
    target_compile_options(${library} INTERFACE -idirafter/usr/include)
endforeach()

get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)
set(SKBUILD ON) # as in a wheel, a static library
add_subdirectory(${PROJECT_SOURCE_DIR}/lib lib)
get_target_property(sources gnuradio-scma SOURCES)
list(FILTER sources EXCLUDE REGEX "^blocks/")
set_target_properties(gnuradio-scma PROPERTIES SOURCES "${sources}")

add_executable(kernels kernels.cc)
target_compile_options(kernels PRIVATE -O0 -Wall -Wextra)
target_include_directories(kernels PRIVATE ${PROJECT_SOURCE_DIR}/lib)
# The whole archive, so that code which no test calls must link too.
target_link_libraries(kernels PRIVATE -static -Wl,--whole-archive gnuradio-scma
                                      -Wl,--no-whole-archive)
