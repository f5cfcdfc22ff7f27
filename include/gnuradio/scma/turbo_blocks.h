// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/code_blocks.h>

/// The blocks of code_blocks.h, for the turbo code.
namespace gr::scma {

class turbo_encoder : public code_encoder
{
public:
    using sptr = std::shared_ptr<turbo_encoder>;

    explicit turbo_encoder(const turbo_code& code)
        : code_encoder(std::make_shared<turbo_code>(code), "scma_turbo_encoder")
    {
    }
};

class turbo_decoder : public code_decoder
{
public:
    using sptr = std::shared_ptr<turbo_decoder>;

    turbo_decoder(const turbo_code& code, decoder_output output)
        : code_decoder(std::make_shared<turbo_code>(code), output, "scma_turbo_decoder")
    {
    }
};

class turbo_receiver : public code_receiver
{
public:
    using sptr = std::shared_ptr<turbo_receiver>;

    turbo_receiver(const iterative_receiver& receiver, const decoder_ports& ports)
        : code_receiver(receiver, ports, "scma_turbo_receiver")
    {
    }
};

} // namespace gr::scma
