// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/detector.h>
#include <gnuradio/scma/turbo_code.h>
#include <gnuradio/scma/word_checks.h>

#include <functional>

namespace gr::scma {

/// A detector and a channel decoder in a loop. After the first outer iteration, the
/// detector has the decoder's extrinsic values as its priors.
///
/// If the detector has a `decoding_order`, the tiers take turns: one is detected and
/// decoded, with all the outer iterations, and its words are cancelled from the others.
/// A stopping rule is then asked after each pass over the tiers.
class SCMA_API iterative_receiver
{
public:
    /// Sees a batch's information LLRs after each outer iteration, and may end its loop.
    using stop_rule = std::function<bool(const float* information, size_t frames)>;

    iterative_receiver(std::shared_ptr<soft_detector> engine,
                       std::shared_ptr<const frame_code> code,
                       int outer_iterations = 1);
    iterative_receiver(std::shared_ptr<soft_detector> engine,
                       const turbo_code& code,
                       int outer_iterations = 1);

    soft_detector& engine() const { return *d_detector; }
    const frame_code& code() const { return *d_code; }

    /// From whole frames of blocks, without priors, to (frames, users, frame_bits) LLRs.
    void receive(const observation& input,
                 float* information,
                 const stop_rule& is_done = {}) const;

    /// As `receive`, with a stopping rule for each word, such as a CRC. A word keeps the
    /// LLRs with which it first passed, and a frame leaves the loop once all its active
    /// words have passed. A frame's results don't depend on the other frames.
    ///
    /// \param active (frames, users) flags, or null if all users sent. A silent user's
    /// word is not waited for, has LLRs of 0, and never passes. Its gains should be 0
    /// \param passed gets (frames, users) flags
    void receive_checked(const observation& input,
                         const word_rule& rule,
                         const uint8_t* active,
                         float* information,
                         uint8_t* passed) const;

private:
    /// What may end a batch's loop early. Either may be absent.
    struct stopping {
        const stop_rule& is_done;
        word_checks* checks;
    };

    void for_batches(const observation& input,
                     const std::function<void(const observation&, size_t)>& work) const;
    void receive_batch(const observation& input, float* information, stopping stop) const;
    void receive_jointly(observation input, float* information, stopping stop) const;
    void receive_tiers(observation input, float* information, stopping stop) const;
    bool
    for_unfinished(const observation& input,
                   frame_decoder& decoder,
                   const word_checks* checks,
                   const std::function<void(const observation&, size_t)>& detect) const;

    std::shared_ptr<soft_detector> d_detector;
    std::shared_ptr<const frame_code> d_code;
    int d_outer_iterations;
    std::vector<size_t> d_turns;
};

} // namespace gr::scma
