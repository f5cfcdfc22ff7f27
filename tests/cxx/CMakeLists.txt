# A program outside the project, as a user of the installed library would write it.
cmake_minimum_required(VERSION 3.18)
project(scma_chain LANGUAGES CXX C)

find_package(gnuradio-scma REQUIRED)
add_executable(chain chain.cc)
target_link_libraries(chain PRIVATE gnuradio::gnuradio-scma)
