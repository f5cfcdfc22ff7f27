// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include "require.h"
#include <gnuradio/scma/channel.h>

#include <algorithm>

namespace gr::scma {
namespace {

std::vector<size_t> output_sizes(const channel_model& model)
{
    std::vector<size_t> sizes{ sizeof(gr_complex) * model.output_length() };
    if (model.gains_length())
        sizes.push_back(sizeof(gr_complex) * model.gains_length());
    sizes.push_back(sizeof(float));
    return sizes;
}

} // namespace

channel::channel(const channel_model& model,
                 double noise_variance,
                 uint64_t first_block,
                 double estimation_noise)
    : vector_block("scma_channel",
                   { sizeof(gr_complex) * model.input_length() },
                   output_sizes(model),
                   output_sizes(model).size() - 1),
      d_tuning{ std::make_shared<channel_model>(model), 0, estimation_noise },
      d_first_block(first_block),
      d_next_block(first_block)
{
    set_noise_variance(noise_variance);
}

void channel::set_noise_variance(double noise_variance)
{
    require_noise_variance(noise_variance);
    const std::lock_guard lock(d_mutex);
    d_tuning.noise_variance = noise_variance;
}

channel::tuning channel::present() const
{
    const std::lock_guard lock(d_mutex);
    return d_tuning;
}

double channel::noise_variance() const
{
    const tuning now = present();
    return now.noise_variance + now.estimation_noise;
}

void channel::retune(const channel_model& model,
                     double noise_variance,
                     double estimation_noise)
{
    require_noise_variance(noise_variance);
    const auto next = std::make_shared<channel_model>(model);
    const std::lock_guard lock(d_mutex);
    require(model.input_length() == d_tuning.model->input_length() &&
                output_sizes(model) == output_sizes(*d_tuning.model),
            "a block's ports can't change their sizes");
    d_tuning = { next, noise_variance, estimation_noise };
}

// After a restart the frames begin anew, so a fade must too.
bool channel::start()
{
    const uint64_t coherence = present().model->options().coherence;
    const uint64_t into_fade = (d_next_block - d_first_block) % coherence;
    if (nitems_read(0) == 0 && into_fade > 0)
        d_next_block += coherence - into_fade;
    return vector_block::start();
}

int channel::work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out)
try {
    items = apply_changes(*this, items);
    const auto [model, noise_variance, estimation_noise] = present();
    const size_t noise_port = model->gains_length() ? 2 : 1;
    const bool report_gains = model->gains_length() && out.size() > 1;
    model->apply(static_cast<const gr_complex*>(in[0]),
                 static_cast<gr_complex*>(out[0]),
                 report_gains ? static_cast<gr_complex*>(out[1]) : nullptr,
                 noise_variance,
                 d_next_block,
                 items);
    if (out.size() > noise_port)
        std::fill_n(static_cast<float*>(out[noise_port]),
                    items,
                    noise_variance + estimation_noise);
    d_next_block += items;
    forward_tags(items);
    return items;
} catch (const std::exception& error) {
    return give_up(*d_logger, error);
}

} // namespace gr::scma
