# NO_EXTRAS: link-time optimisation triples the build time and gains nothing here.
pybind11_add_module(_native NO_EXTRAS blocks.cc calls.cc module.cc turbo.cc)
target_link_libraries(_native PRIVATE gnuradio-scma)
target_compile_definitions(_native PRIVATE SCMA_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -O1)
set_target_properties(_native PROPERTIES UNITY_BUILD ON)
