// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include <gnuradio/scma/ldpc_code.h>

using namespace gr::scma;

namespace {

/// `edges` has rows of (row, column, shift).
std::shared_ptr<ldpc_word> make_ldpc_word(uint32_t base_rows,
                                          uint32_t base_columns,
                                          uint32_t lifting,
                                          const array<uint32_t>& edges,
                                          const array<uint32_t>& sent)
{
    ldpc_graph graph{ base_rows, base_columns, lifting, {}, {} };
    const size_t count = py::len(edges);
    const uint32_t* edge = rows(edges, count, 3);
    for (size_t i = 0; i < count; i++, edge += 3)
        graph.edges.push_back({ edge[0], edge[1], edge[2] });
    graph.sent.assign(sent.data(), sent.data() + sent.size());
    return std::make_shared<ldpc_word>(std::move(graph));
}

/// From rows of information to rows of `count` sent bits.
array<uint8_t>
sent_words(const ldpc_word& self, const array<uint8_t>& information, size_t count)
{
    const size_t words = py::len(information);
    const uint8_t* in = rows(information, words, self.information_bits());
    auto result = empty<uint8_t>(words, count);
    uint8_t* out = result.mutable_data();
    const std::vector<uint32_t> sent = self.rate_matching(count);
    std::vector<uint8_t> word(self.word_bits());
    for (size_t i = 0; i < words; i++) {
        self.encode(in + i * self.information_bits(), word.data());
        for (uint32_t bit : sent)
            *out++ = word[bit];
    }
    return result;
}

} // namespace

void bind_ldpc(py::module_& module)
{
    py::class_<ldpc_word, std::shared_ptr<ldpc_word>>(module, "LdpcWord")
        .def(py::init(&make_ldpc_word))
        .def(py::init<const ldpc_word&, size_t>())
        .def_property_readonly("information_bits", &ldpc_word::information_bits)
        .def_property_readonly("buffer_bits", &ldpc_word::buffer_bits)
        .def("sent_words", &sent_words);
    py::class_<ldpc_options>(module, "LdpcOptions")
        .def(py::init<double, bool, int, bool, bool, bool>());
    py::class_<ldpc_code, frame_code, std::shared_ptr<ldpc_code>>(module, "LdpcCode")
        .def(py::init<int, int, std::shared_ptr<ldpc_word>, ldpc_options>())
        .def_property_readonly("decoded_edges", &ldpc_code::decoded_edges);
}
