// SPDX-License-Identifier: GPL-3.0-or-later

// The gains and the filter of one direction: what they are, and what the driver reports.

#pragma once

#include "filter.h"
#include "models.h"

#include <optional>

namespace gr::scma::virtual_radio {

class front_end
{
public:
    front_end(const model& radio, const path& side);

    SoapySDR::Range gain_range(double carrier) const;
    void set_gain(double request);
    void set_gain(const std::string& name, double request);
    // The true gain of all the stages together.
    double gain() const;
    double stated_gain() const;
    double stated_gain(const std::string& name) const;

    void set_rate(double rate);
    double rate() const { return d_rate; }
    void set_bandwidth(double request);
    double stated_bandwidth() const;
    // Passes the stream's next samples through the analogue filter.
    void filter(std::complex<float>* samples, int64_t count);

private:
    void follow_rate();
    void tune_filter(double bandwidth);

    const model& d_model;
    const path& d_path;
    gain_plan d_gains, d_requested_gains;
    double d_rate = 1e6, d_bandwidth = 0, d_requested_bandwidth = 0;
    std::optional<analogue_filter> d_filter; // made when it is first needed
};

} // namespace gr::scma::virtual_radio
