// SPDX-License-Identifier: GPL-3.0-or-later

// IT++'s LTE turbo code, as an oracle for the tests and a reference for the benchmark.

#include <itpp/comm/turbo.h>

#include <algorithm>

namespace {

itpp::Turbo_Codec codec(int size, const char* metric)
{
    itpp::Turbo_Codec result;
    const itpp::ivec generators = "013 015";
    result.set_parameters(
        generators, generators, 4, itpp::lte_turbo_interleaver_sequence(size), 6, metric);
    result.set_scaling_factor(1);
    return result;
}

void copy(const itpp::bvec& bits, int* out)
{
    for (int i = 0; i < bits.size(); i++)
        out[i] = int(bits[i]);
}

} // namespace

extern "C" void interleaver(int size, int* out)
{
    const itpp::ivec order = itpp::lte_turbo_interleaver_sequence(size);
    std::copy_n(order._data(), size, out);
}

extern "C" void encode(int size, const int* information, int* word)
{
    itpp::bvec coded;
    codec(size, "LOGMAX").encode(itpp::to_bvec(itpp::ivec(information, size)), coded);
    copy(coded, word);
}

extern "C" void
decode(int size, int words, int exact, const double* llrs, int* information)
{
    itpp::bvec decoded;
    codec(size, exact ? "LOGMAP" : "LOGMAX")
        .decode(itpp::vec(llrs, words * (3 * size + 12)), decoded);
    copy(decoded, information);
}
