// SPDX-License-Identifier: GPL-3.0-or-later

#include "front_end.h"

namespace gr::scma::virtual_radio {

namespace {

double total(const gain_plan& gains)
{
    double sum = 0;
    for (const auto& [name, gain] : gains)
        sum += gain;
    return sum;
}

} // namespace

front_end::front_end(const model& radio, const path& side)
    : d_model(radio), d_path(side), d_bandwidth(side.filter.first_bandwidth)
{
    for (const auto& [name, each] : d_path.stages)
        set_gain(name, each.first_gain);
}

SoapySDR::Range front_end::gain_range(double carrier) const
{
    double low = 0, high = 0;
    for (const auto& [name, each] : d_path.stages)
        low += each.range.minimum(), high += each.range.maximum();
    for (const auto& [frequency, lowest] : d_path.lowest_gains)
        if (carrier > frequency)
            low = lowest;
    return { low, high };
}

void front_end::set_gain(double request)
{
    if (!d_path.plan)
        return set_gain(d_path.stages.begin()->first, request);
    for (const auto& [name, share] : d_path.plan(request))
        set_gain(name, share);
}

// A stage that is asked for more than it has stays as it was.
void front_end::set_gain(const std::string& name, double request)
{
    const stage& amplifier = d_path.stages.at(name);
    d_requested_gains[name] = request;
    if (request <= amplifier.range.maximum())
        d_gains[name] = amplifier.taken(request);
}

double front_end::gain() const { return total(d_gains); }

double front_end::stated_gain() const
{
    return total(d_model.echoes_gain ? d_requested_gains : d_gains);
}

double front_end::stated_gain(const std::string& name) const
{
    return (d_model.echoes_gain ? d_requested_gains : d_gains).at(name);
}

void front_end::set_rate(double rate)
{
    d_rate = rate;
    d_filter.reset();
    const bool is_automatic = !d_requested_bandwidth || d_model.rate_resets_filter;
    if (d_path.filter.share_of_rate && is_automatic)
        follow_rate();
}

void front_end::follow_rate()
{
    const auto& steps = d_path.filter.steps;
    const double most = d_path.filter.share_of_rate * d_rate;
    const auto wider = std::upper_bound(steps.begin(), steps.end(), most);
    tune_filter(wider == steps.begin() ? most : *std::prev(wider));
}

void front_end::set_bandwidth(double request)
{
    d_requested_bandwidth = request;
    if (request || !d_path.filter.share_of_rate)
        tune_filter(request);
}

void front_end::tune_filter(double bandwidth)
{
    const auto& range = d_path.filter.bandwidths;
    const auto& steps = d_path.filter.steps;
    d_bandwidth = std::clamp(bandwidth, range.minimum(), range.maximum());
    if (!steps.empty())
        d_bandwidth = *std::lower_bound(steps.begin(), steps.end(), d_bandwidth);
    d_filter.reset();
}

double front_end::stated_bandwidth() const
{
    if (!d_path.filter.share_of_rate)
        return d_bandwidth;
    return d_requested_bandwidth ? d_requested_bandwidth
                                 : d_model.unset_bandwidth(d_rate);
}

void front_end::filter(std::complex<float>* samples, int64_t count)
{
    if (!d_bandwidth)
        return;
    if (!d_filter) {
        const filter_model& shape = d_path.filter;
        const double corner = shape.corner * std::max(d_bandwidth / 2, shape.least_half);
        d_filter.emplace(corner / d_rate, shape.order);
    }
    d_filter->apply(samples, count);
}

} // namespace gr::scma::virtual_radio
