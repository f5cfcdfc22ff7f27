// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/ldpc_word.h>

namespace gr::scma {

struct ldpc_options {
    /// Rounded so that a frame fills whole blocks.
    double rate = 0.5;
    /// Whether each word is dealt out to all users, rather than sent by its own.
    bool across_users = false;
    /// In all. The rounds of a feedback loop share them evenly, and each has at least
    /// one.
    int iterations = 64;
    /// Min-sum in 8 bits, or else sum-product in floats.
    bool min_sum = false;
    /// Stop a word once it passes every parity check.
    bool early_stopping = true;
    /// See framed_code.
    bool ordered_bits = false;
};

struct ldpc_layers;

/// Frames of one LDPC word for each user. Its layered decoder keeps its messages from
/// round to round, and feeds back a word that has passed its checks as certain.
class SCMA_API ldpc_code : public framed_code
{
public:
    ldpc_code(int users,
              int bits_per_codeword,
              std::shared_ptr<const ldpc_word> word,
              ldpc_options options = {});

    const ldpc_word& mother() const { return static_cast<const ldpc_word&>(word()); }
    const ldpc_options& options() const { return d_options; }

    /// The edges that the decoder visits in one iteration on one word.
    size_t decoded_edges() const;

    size_t batch_frames() const override;
    void require_decodable() const override;
    std::unique_ptr<frame_decoder> decoder(size_t frames, int rounds) const override;

private:
    ldpc_options d_options;
    std::shared_ptr<const ldpc_layers> d_layers;
    bool d_is_decodable;
};

} // namespace gr::scma
