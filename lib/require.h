// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::scma {

/// Throws std::invalid_argument, with the parts as its message, unless `condition` holds.
template <class... Parts>
void require(bool condition, const Parts&... parts)
{
    if (condition)
        return;
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

inline void require_noise_variance(double value)
{
    require(value > 0 && std::isnormal(float(value)),
            "the noise variance N0 must be positive and within float32's range, not ",
            value);
}

} // namespace gr::scma
