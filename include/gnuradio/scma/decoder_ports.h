// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>
#include <gnuradio/types.h>

#include <optional>

namespace gr::scma {

/// Soft bits are LLRs with GNU Radio's sign, positive for 1.
enum class decoder_output { bits, llrs, soft_bits };

struct decoder_ports {
    gain_layout gains = gain_layout::none;
    /// Without a value, the block has an input for it.
    std::optional<float> noise_variance;
    bool priors = false;
    decoder_output output = decoder_output::bits;
};

/// The inputs of a block that detects: samples, then whichever of gains, noise variance
/// and priors its ports ask for.
class SCMA_API observation_inputs
{
public:
    /// Item sizes in bytes.
    static std::vector<size_t> sizes(const soft_detector& engine,
                                     const decoder_ports& ports);

    void set_noise_variance(float noise_variance);

protected:
    explicit observation_inputs(const decoder_ports& ports);

    void require_same_ports(const soft_detector& one, const soft_detector& other) const;
    observation observe(size_t blocks, const gr_vector_const_void_star& in) const;

    const decoder_ports d_ports;

private:
    std::atomic<float> d_noise_variance = 0;
};

/// Bytes in one output value.
constexpr size_t value_size(decoder_output output)
{
    return output == decoder_output::bits ? 1 : sizeof(float);
}

} // namespace gr::scma
