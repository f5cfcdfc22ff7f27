# Cross-compiles the core for 64-bit Arm, from lib/'s own list of sources and with its own flags,
# and links it into a program that the tests run under qemu.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
project(scma_arm VERSION 0.0 LANGUAGES CXX)
set(CMAKE_BUILD_TYPE Release)

# The host's headers of Highway are those of every processor. Its library is absent on purpose: the
# link fails if anything asks it what the processor has.
add_library(hwy::hwy INTERFACE IMPORTED GLOBAL)
target_compile_options(hwy::hwy INTERFACE -idirafter/usr/include)

get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)
add_subdirectory(${PROJECT_SOURCE_DIR}/lib lib)

add_executable(kernels kernels.cc)
target_compile_options(kernels PRIVATE -O0 -Wall -Wextra)
target_include_directories(kernels PRIVATE ${PROJECT_SOURCE_DIR}/lib)
# The whole archive, so that code which no test calls must link too.
target_link_libraries(kernels PRIVATE -static -Wl,--whole-archive scma-core -Wl,--no-whole-archive)
