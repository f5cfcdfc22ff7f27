// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

/// Of all the C++ that this module was built from.
extern const char* const source_digest;

PYBIND11_MODULE(_native, module)
{
    module.attr("version") = SCMA_VERSION;
    module.attr("source_digest") = source_digest;
    bind_transmitter(module);
    bind_channel(module);
    bind_detector(module);
    bind_tally(module);
    bind_coding(module);
    bind_turbo(module);
    bind_ldpc(module);
    bind_grid(module);
    bind_radio(module);
}
