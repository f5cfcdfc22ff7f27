# `pip install`: the extensions, and in share/ the libraries, the GRC blocks and the examples.

# Each library has another name than `make install` gives it, so that LD_LIBRARY_PATH can't put
# that installation's in its place.
function(install_extension extension library name)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME ${name} INSTALL_RPATH $ORIGIN)
    set_target_properties(${extension} PROPERTIES INSTALL_RPATH $ORIGIN/share)
    install(TARGETS ${library} DESTINATION gr_scma/share)
    install(TARGETS ${extension} DESTINATION gr_scma)
endfunction()

install_extension(_native scma-core gr_scma_core)
if(with_blocks)
    install_extension(_blocks gnuradio-scma gr_scma_blocks)
endif()
install(DIRECTORY grc examples DESTINATION gr_scma/share)
