// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/vector_block.h>

#include <optional>

namespace gr::scma {

/// Bits are decided from the extrinsic LLR plus the prior. Soft bits are LLRs with GNU
/// Radio's sign, positive for 1.
enum class decoder_output { bits, llrs, soft_bits };

struct decoder_ports {
    gain_layout gains = gain_layout::none;
    /// Without a value, the block has an input for it.
    std::optional<float> noise_variance;
    bool priors = false;
    decoder_output output = decoder_output::bits;
};

/// In: samples, then whichever of gains, noise variance and priors the ports ask for.
/// Out: (users, bits) bytes or floats.
class SCMA_API decoder : public vector_block
{
public:
    using sptr = std::shared_ptr<decoder>;

    decoder(std::shared_ptr<detector> engine, const decoder_ports& ports);

    int iterations() const { return d_detector->iterations(); }
    void set_iterations(int iterations) { d_detector->set_iterations(iterations); }
    void set_noise_variance(float noise_variance);

    int work(int items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    observation observe(size_t blocks, const gr_vector_const_void_star& in) const;

    std::shared_ptr<detector> d_detector;
    decoder_ports d_ports;
    std::atomic<float> d_noise_variance = 0;
    std::vector<float> d_llrs;
};

} // namespace gr::scma
