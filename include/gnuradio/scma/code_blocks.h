// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/decoder_ports.h>
#include <gnuradio/scma/frame_block.h>
#include <gnuradio/scma/iterative_receiver.h>

/// An item of information is one bit from each user, so a frame is `frame_bits` items.
namespace gr::scma {

/// In: information. Out: (users, bits) bytes, for the encoder.
class SCMA_API code_encoder : public frame_block
{
public:
    using sptr = std::shared_ptr<code_encoder>;

    explicit code_encoder(std::shared_ptr<const frame_code> code,
                          const std::string& name = "scma_code_encoder");

private:
    void process(size_t frames, const gr_vector_const_void_star& in, void* out) override;

    std::shared_ptr<const frame_code> d_code;
    std::vector<uint8_t> d_information;
    bool d_warned = false;
};

/// In: (users, bits) LLRs, from the decoder. Out: information.
class SCMA_API code_decoder : public frame_block
{
public:
    using sptr = std::shared_ptr<code_decoder>;

    code_decoder(std::shared_ptr<const frame_code> code,
                 decoder_output output,
                 const std::string& name = "scma_code_decoder");

private:
    void process(size_t frames, const gr_vector_const_void_star& in, void* out) override;

    std::shared_ptr<const frame_code> d_code;
    decoder_output d_output;
    std::vector<float> d_information;
};

/// In: as the decoder, without priors. Out: information.
class SCMA_API code_receiver : public frame_block, public observation_inputs
{
public:
    using sptr = std::shared_ptr<code_receiver>;

    code_receiver(const iterative_receiver& receiver,
                  const decoder_ports& ports,
                  const std::string& name = "scma_code_receiver");

    int iterations() const
    {
        return std::atomic_load(&d_receiver)->engine().iterations();
    }
    void set_iterations(int iterations)
    {
        std::atomic_load(&d_receiver)->engine().set_iterations(iterations);
    }
    /// To one with the same ports and frames. It is safe while the flowgraph runs.
    void set_receiver(const iterative_receiver& receiver);

private:
    void process(size_t frames, const gr_vector_const_void_star& in, void* out) override;

    std::shared_ptr<iterative_receiver> d_receiver;
    std::vector<float> d_information;
};

} // namespace gr::scma
