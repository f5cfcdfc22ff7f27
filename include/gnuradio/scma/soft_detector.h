// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/codebook.h>

namespace gr::scma {

constexpr int max_antennas = 16;

/// What one block of gains holds: nothing, (resources, antennas) or (users, resources,
/// antennas). A Stokes codebook's are per resource: (resources, 2 received, 2 sent).
enum class gain_layout { none, per_resource, per_user };

/// What the receiver knows about a run of blocks. Arrays have one row a block.
struct observation {
    size_t blocks = 0;
    const gr_complex* samples = nullptr;
    const gr_complex* gains = nullptr;
    gain_layout layout = gain_layout::none;
    /// One value a block, or null to use `noise_variance` for all.
    const float* noise_variances = nullptr;
    float noise_variance = 0;
    /// LLRs, (users, bits) a block, or null.
    const float* priors = nullptr;
    /// Where these blocks begin in the observation that they are a `part` of.
    size_t first_block = 0;
};

/// What the blocks and the feedback loop ask of a multi-user detector.
class SCMA_API soft_detector
{
public:
    virtual ~soft_detector() = default;

    /// Writes extrinsic LLRs, ln P(0)/P(1), as (blocks, users, bits).
    virtual void detect(const observation& input, float* llrs) const = 0;

    /// For a detector whose users form equal runs, or tiers, each of which is to be
    /// decoded before the next is detected: the tier of each turn. Every pass over them
    /// has each tier once. Other detectors have no turns.
    virtual std::vector<size_t> decoding_order() const { return {}; }

    /// One such turn. It writes only that tier's part of `llrs`.
    /// \param known LLRs of the bits that the other tiers sent, in the layout of `llrs`
    virtual void detect_tier(const observation& input,
                             size_t tier,
                             const float* known,
                             float* llrs) const;

    /// A number of blocks that is worth one call, and takes some milliseconds.
    virtual size_t batch_blocks() const { return 4096; }

    /// For a detector that iterates. Others have 1, and refuse to change it.
    virtual int iterations() const { return 1; }
    virtual void set_iterations(int iterations);

    /// Values in one block of each array.
    size_t samples_length() const;
    size_t gains_length(gain_layout layout) const;
    size_t llrs_length() const { return d_book.bits_per_block(); }

    /// `blocks` of an observation's blocks, from `first` on.
    observation part(observation input, size_t first, size_t blocks) const;

protected:
    soft_detector(const codebook& book, int antennas);

    const codebook d_book;

private:
    int d_antennas;
};

} // namespace gr::scma
