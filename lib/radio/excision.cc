// SPDX-License-Identifier: GPL-3.0-or-later

#include "arithmetic.h"
#include "require.h"
#include <gnuradio/scma/radio/excision.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::scma::radio {
namespace {

/// Replaces each value by the mean of those up to `reach` away. They wrap around.
void smooth(std::vector<double>& values, size_t reach)
{
    std::vector<double> wrapped(values.end() - reach, values.end());
    wrapped.insert(wrapped.end(), values.begin(), values.end());
    wrapped.insert(wrapped.end(), values.begin(), values.begin() + reach + 1);
    const size_t width = 2 * reach + 1;
    const double share = 1.0 / width;
    double sum = std::accumulate(wrapped.begin(), wrapped.begin() + width, 0.0);
    for (size_t n = 0; n < values.size(); n++) {
        values[n] = share * sum;
        sum += wrapped[n + width] - wrapped[n];
    }
}

} // namespace

void notch_peaks(gr_complex* spectrum,
                 size_t channels,
                 size_t bins,
                 size_t subcarrier,
                 double kept_ratio)
{
    require(subcarrier >= 1 && subcarrier < bins,
            "a subcarrier must be within the spectrum");
    std::vector<double> powers(bins), levels;
    for (size_t channel = 0; channel < channels; channel++)
        for (size_t bin = 0; bin < bins; bin++)
            powers[bin] += norm(complex(spectrum[channel * bins + bin]));
    // Twice, so that the notches have no corners to ring.
    smooth(powers, subcarrier / 2);
    smooth(powers, subcarrier / 2);
    for (size_t bin = 0; bin < bins; bin += subcarrier)
        levels.push_back(powers[bin]);
    const auto upper_quartile = levels.begin() + 3 * levels.size() / 4;
    std::nth_element(levels.begin(), upper_quartile, levels.end());
    const double kept = kept_ratio * *upper_quartile + tiny;
    // A Wiener filter's gain: the stronger the interferer, the less of it is left.
    for (size_t bin = 0; bin < bins; bin++)
        for (size_t channel = 0; powers[bin] > kept && channel < channels; channel++)
            spectrum[channel * bins + bin] *= float(kept / powers[bin]);
}

} // namespace gr::scma::radio
