// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::scma {

/// Far beyond certainty, and small enough that sums keep their precision.
constexpr float largest_llr = 1e3f;

/// What a channel decoder takes an LLR for. A NaN says nothing.
inline float usable_llr(float llr)
{
    return llr == llr ? std::clamp(llr, -largest_llr, largest_llr) : 0;
}

} // namespace gr::scma
