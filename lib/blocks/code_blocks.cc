// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ports.h"
#include "require.h"
#include <gnuradio/scma/code_blocks.h>

namespace gr::scma {
namespace {

/// (frames, rows, columns) to (frames, columns, rows).
template <class In, class Out, class Convert>
void transpose(
    const In* in, size_t frames, size_t rows, size_t columns, Out* out, Convert convert)
{
    for (size_t frame = 0; frame < frames; frame++, in += rows * columns)
        for (size_t column = 0; column < columns; column++)
            for (size_t row = 0; row < rows; row++)
                *out++ = convert(in[row * columns + column]);
}

void deliver(const frame_code& code,
             decoder_output output,
             const float* llrs,
             size_t frames,
             void* out)
{
    const size_t users = code.users(), bits = code.frame_bits();
    const float sign = output == decoder_output::soft_bits ? -1 : 1;
    if (output == decoder_output::bits)
        transpose(llrs, frames, users, bits, static_cast<uint8_t*>(out), [](float llr) {
            return llr < 0;
        });
    else
        transpose(llrs, frames, users, bits, static_cast<float*>(out), [=](float llr) {
            return sign * llr;
        });
}

size_t batch_bits(const frame_code& code)
{
    return code.batch_frames() * code.information_length();
}

} // namespace

code_encoder::code_encoder(std::shared_ptr<const frame_code> code,
                           const std::string& name)
    : frame_block(name,
                  { code->users() },
                  code->frame_bits(),
                  code->block_bits(),
                  code->frame_blocks(),
                  code->batch_frames()),
      d_code(code),
      d_information(batch_bits(*code))
{
}

void code_encoder::process(size_t frames, const gr_vector_const_void_star& in, void* out)
{
    const auto* bits = static_cast<const uint8_t*>(in[0]);
    const size_t count = frames * d_code->information_length();
    d_warned = d_warned || warn_of_packed_bytes(*d_logger, bits, count);
    transpose(bits,
              frames,
              d_code->frame_bits(),
              d_code->users(),
              d_information.data(),
              [](uint8_t bit) { return bit; });
    d_code->encode(d_information.data(), static_cast<uint8_t*>(out), frames);
}

code_decoder::code_decoder(std::shared_ptr<const frame_code> code,
                           decoder_output output,
                           const std::string& name)
    : frame_block(name,
                  { sizeof(float) * code->block_bits() },
                  code->frame_blocks(),
                  value_size(output) * code->users(),
                  code->frame_bits(),
                  code->batch_frames()),
      d_code(code),
      d_output(output),
      d_information(batch_bits(*code))
{
}

void code_decoder::process(size_t frames, const gr_vector_const_void_star& in, void* out)
{
    d_code->decode(
        static_cast<const float*>(in[0]), d_information.data(), nullptr, frames);
    deliver(*d_code, d_output, d_information.data(), frames, out);
}

code_receiver::code_receiver(const iterative_receiver& receiver,
                             const decoder_ports& ports,
                             const std::string& name)
    : frame_block(name,
                  sizes(receiver.engine(), ports),
                  receiver.code().frame_blocks(),
                  value_size(ports.output) * receiver.code().users(),
                  receiver.code().frame_bits(),
                  receiver.code().batch_frames()),
      observation_inputs(ports),
      d_receiver(std::make_shared<iterative_receiver>(receiver)),
      d_information(batch_bits(receiver.code()))
{
    require(!ports.priors, "a receiver with feedback makes its own priors");
}

void code_receiver::set_receiver(const iterative_receiver& receiver)
{
    const auto present = std::atomic_load(&d_receiver);
    require_same_ports(receiver.engine(), present->engine());
    const frame_code &code = receiver.code(), &old = present->code();
    require(code.frame_blocks() == old.frame_blocks() &&
                code.information_length() == old.information_length(),
            "a block's frames can't change their length");
    std::atomic_store(&d_receiver, std::make_shared<iterative_receiver>(receiver));
}

void code_receiver::process(size_t frames, const gr_vector_const_void_star& in, void* out)
{
    const auto receiver = std::atomic_load(&d_receiver);
    receiver->receive(observe(frames * receiver->code().frame_blocks(), in),
                      d_information.data());
    deliver(receiver->code(), d_ports.output, d_information.data(), frames, out);
}

} // namespace gr::scma
