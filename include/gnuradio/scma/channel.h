// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/channel_model.h>
#include <gnuradio/scma/follower.h>
#include <gnuradio/scma/vector_block.h>

#include <mutex>

namespace gr::scma {

/// In: the sent signal. Out: the received samples; the gains, if the model has any; and
/// the noise variance of each block. Only the first output must be connected.
class SCMA_API channel : public vector_block, public follower
{
public:
    using sptr = std::shared_ptr<channel>;

    /// \param estimation_noise what the error in the reported gains adds to a sample's
    /// noise
    channel(const channel_model& model,
            double noise_variance,
            uint64_t first_block = 0,
            double estimation_noise = 0);

    /// What a detector should assume: the thermal noise, plus the estimation noise.
    double noise_variance() const;
    /// Sets the thermal noise.
    void set_noise_variance(double noise_variance);
    /// Changes to a model with the same ports. It is safe while the flowgraph runs.
    void
    retune(const channel_model& model, double noise_variance, double estimation_noise);
    /// Goes back to the start of the seed's sequence. It is for a follower's handler.
    void rewind() { d_first_block = d_next_block = 0; }

    bool start() override;
    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    struct tuning {
        std::shared_ptr<const channel_model> model;
        double noise_variance, estimation_noise;
    };
    tuning present() const;

    mutable std::mutex d_mutex;
    tuning d_tuning;
    uint64_t d_first_block, d_next_block;
};

} // namespace gr::scma
