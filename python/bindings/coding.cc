// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include "callback.h"
#include <gnuradio/scma/crc.h>
#include <gnuradio/scma/iterative_receiver.h>

#include <numeric>

using namespace gr::scma;

namespace {

/// A code that is written in Python. It decodes afresh in each round.
class python_code : public frame_code
{
public:
    python_code(int users,
                int bits_per_codeword,
                size_t frame_bits,
                size_t frame_blocks,
                size_t batch_frames,
                py::function encode,
                py::function decode,
                py::function extrinsic,
                bool has_extrinsic)
        : frame_code(users, bits_per_codeword, frame_bits, frame_blocks),
          d_batch_frames(std::max<size_t>(batch_frames, 1)),
          d_has_extrinsic(has_extrinsic),
          d_encode(std::move(encode)),
          d_decode(std::move(decode)),
          d_extrinsic(std::move(extrinsic))
    {
    }

    size_t batch_frames() const override { return d_batch_frames; }
    bool has_extrinsic() const override { return d_has_extrinsic; }

    void encode(const uint8_t* information, uint8_t* coded, size_t frames) const override
    {
        const py::gil_scoped_acquire held;
        d_encode.fill(coded,
                      frames,
                      coded_length(),
                      copied(information, frames, information_length()));
    }

    std::unique_ptr<frame_decoder> decoder(size_t frames, int) const override
    {
        return std::make_unique<python_decoder>(*this, frames);
    }

private:
    class python_decoder : public frame_decoder
    {
    public:
        python_decoder(const python_code& code, size_t frames)
            : d_code(code), d_frames(frames)
        {
            std::iota(d_frames.begin(), d_frames.end(), 0);
        }

        void decode(const float* llrs, float* information, float* extrinsic) override
        {
            const py::gil_scoped_acquire held;
            call(d_code.d_decode, llrs, information, d_code.information_length());
            if (extrinsic)
                call(d_code.d_extrinsic, llrs, extrinsic, d_code.coded_length());
        }

        void drop(size_t frame) override
        {
            d_frames.erase(std::remove(d_frames.begin(), d_frames.end(), frame),
                           d_frames.end());
        }

    private:
        /// Gives a method the remaining frames, and takes `length` values for each.
        void
        call(const callback& method, const float* llrs, float* out, size_t length) const
        {
            const size_t count = d_frames.size(), coded = d_code.coded_length();
            auto given = empty<float>(count, coded);
            for (size_t n = 0; n < count; n++)
                std::copy_n(llrs + d_frames[n] * coded, coded, given.mutable_data(n));
            std::vector<float> results(count * length);
            method.fill(results.data(), count, length, given);
            for (size_t n = 0; n < count; n++)
                std::copy_n(&results[n * length], length, out + d_frames[n] * length);
        }

        const python_code& d_code;
        std::vector<size_t> d_frames; // those that have not been dropped
    };

    size_t d_batch_frames;
    bool d_has_extrinsic;
    callback d_encode, d_decode, d_extrinsic;
};

array<uint8_t> encode(const frame_code& self, const array<uint8_t>& information)
{
    const size_t frames = py::len(information);
    const auto* in = rows(information, frames, self.information_length());
    auto coded = empty<uint8_t>(frames, self.coded_length());
    auto* out = coded.mutable_data();
    without_gil([&] { self.encode(in, out, frames); });
    return coded;
}

py::tuple decode(const frame_code& self, const array<float>& llrs, bool feed_back)
{
    const size_t frames = py::len(llrs), length = self.coded_length();
    const auto* in = rows(llrs, frames, length);
    auto information = empty<float>(frames, self.information_length());
    auto extrinsic = empty<float>(feed_back ? frames : 0, length);
    float *out = information.mutable_data(), *back = extrinsic.mutable_data();
    in_steps(frames, self.batch_frames(), [&](size_t first, size_t count) {
        self.decode(in + first * length,
                    out + first * self.information_length(),
                    feed_back ? back + first * length : nullptr,
                    count);
    });
    return py::make_tuple(information, extrinsic);
}

array<float> receive(const iterative_receiver& self,
                     const observed& given,
                     const std::optional<py::function>& is_done)
{
    const observation input = observe(self.engine(), given);
    const size_t blocks = self.code().frame_blocks(),
                 length = self.code().information_length();
    auto information = empty<float>(input.blocks / blocks, length);
    iterative_receiver::stop_rule rule;
    if (is_done)
        rule = [&](const float* llrs, size_t frames) {
            const py::gil_scoped_acquire held;
            return (*is_done)(copied(llrs, frames, length)).cast<bool>();
        };
    float* out = information.mutable_data();
    in_steps(input.blocks,
             self.code().batch_frames() * blocks,
             [&](size_t first, size_t count) {
                 self.receive(self.engine().part(input, first, count),
                              out + first / blocks * length,
                              rule);
             });
    return information;
}

py::tuple receive_checked(const iterative_receiver& self,
                          const observed& given,
                          const crc& check,
                          const std::optional<array<uint8_t>>& active)
{
    const observation input = observe(self.engine(), given);
    const frame_code& code = self.code();
    const size_t blocks = code.frame_blocks(), frames = input.blocks / blocks;
    const size_t users = code.users(), word_bits = code.frame_bits();
    check.require_word(word_bits);
    if (active &&
        (py::len(*active) != frames || size_t(active->size()) != frames * users))
        throw std::invalid_argument("active must have the shape (frames, users)");
    const uint8_t* const senders = rows(active, frames, users);
    const word_rule rule = [&](const float* llrs, size_t user) {
        return check.passes(llrs, word_bits, user);
    };
    array<float> information({ frames, users, word_bits });
    auto passed = empty<uint8_t>(frames, users);
    float* const out = information.mutable_data();
    uint8_t* const flags = passed.mutable_data();
    in_steps(input.blocks, code.batch_frames() * blocks, [&](size_t first, size_t count) {
        const size_t word = first / blocks * users;
        self.receive_checked(self.engine().part(input, first, count),
                             rule,
                             senders ? senders + word : nullptr,
                             out + word * word_bits,
                             flags + word);
    });
    return py::make_tuple(information, array<bool>(passed));
}

/// Row n of `payloads` is user n's, counting round the users that have a whitening.
array<uint8_t> attach(const crc& self, const array<uint8_t>& payloads)
{
    const size_t count = py::len(payloads), length = payloads.shape(1);
    const size_t word_bits = length + self.bits();
    const uint8_t* const in = rows(payloads, count, length);
    auto words = empty<uint8_t>(count, word_bits);
    for (size_t n = 0; n < count; n++)
        self.attach(in + n * length, word_bits, n, words.mutable_data(n));
    return words;
}

array<bool> passes(const crc& self, const array<uint8_t>& words)
{
    const size_t count = py::len(words), word_bits = words.shape(1);
    const uint8_t* const in = rows(words, count, word_bits);
    array<bool> passed(count);
    for (size_t n = 0; n < count; n++)
        passed.mutable_at(n) = self.passes(in + n * word_bits, word_bits, n);
    return passed;
}

} // namespace

void bind_coding(py::module_& module)
{
    py::class_<word_code>(module, "WordCode")
        .def("rate_matching", &word_code::rate_matching)
        .def("encode", [](const word_code& self, const array<uint8_t>& information) {
            array<uint8_t> word(self.word_bits());
            self.encode(rows(information, 1, self.information_bits()),
                        word.mutable_data());
            return word;
        });
    py::class_<frame_code, std::shared_ptr<frame_code>>(module, "FrameCode")
        .def_property_readonly("users", &frame_code::users)
        .def_property_readonly("frame_bits", &frame_code::frame_bits)
        .def_property_readonly("frame_blocks", &frame_code::frame_blocks)
        .def_property_readonly("batch_frames", &frame_code::batch_frames)
        .def("require_decodable", &frame_code::require_decodable)
        .def("encode", &encode)
        .def("decode", &decode);
    py::class_<python_code, frame_code, std::shared_ptr<python_code>>(module,
                                                                      "PythonCode")
        .def(py::init<int,
                      int,
                      size_t,
                      size_t,
                      size_t,
                      py::function,
                      py::function,
                      py::function,
                      bool>());
    py::class_<crc>(module, "Crc")
        .def(py::init<int, std::vector<std::vector<uint8_t>>>())
        .def("attach", &attach)
        .def("passes", &passes);
    py::class_<iterative_receiver>(module, "IterativeReceiver")
        .def(py::init<std::shared_ptr<soft_detector>, std::shared_ptr<frame_code>, int>())
        .def("receive", &receive)
        .def("receive_checked", &receive_checked);
}
