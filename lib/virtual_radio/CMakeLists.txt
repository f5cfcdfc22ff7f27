# A SoapySDR driver. gr_scma.radio.virtual loads it from the package's share folder.
find_package(SoapySDR CONFIG QUIET)
if(NOT SoapySDR_FOUND)
    message(STATUS "SoapySDR's headers are missing, so there will be no virtual radios")
    return()
endif()

add_library(scma_virtual_radio MODULE air.cc device.cc filter.cc front_end.cc)
target_link_libraries(scma_virtual_radio PRIVATE SoapySDR)
# Lets the filter's sums be vectorised.
target_compile_options(scma_virtual_radio PRIVATE -fassociative-math -fno-signed-zeros
                                                  -fno-trapping-math)

if(SKBUILD)
    install(TARGETS scma_virtual_radio DESTINATION gr_scma/share)
else()
    include(GrPython)
    install(TARGETS scma_virtual_radio DESTINATION ${GR_PYTHON_DIR}/gr_scma/share)
endif()
