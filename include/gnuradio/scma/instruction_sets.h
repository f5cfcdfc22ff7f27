// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>

#include <string>
#include <vector>

namespace gr::scma {

/// The SIMD instruction sets that both this build and this processor have, best first.
SCMA_API std::vector<std::string> instruction_sets();

/// Makes the whole process use one of them. For tests and benchmarks.
SCMA_API void use_instruction_set(const std::string& name);

} // namespace gr::scma
