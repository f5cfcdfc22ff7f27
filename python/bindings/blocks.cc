// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "callback.h"
#include <gnuradio/hier_block2.h>
#include <gnuradio/scma/adapters.h>
#include <gnuradio/scma/bit_source.h>
#include <gnuradio/scma/channel.h>
#include <gnuradio/scma/code_blocks.h>
#include <gnuradio/scma/decoder.h>
#include <gnuradio/scma/encoder.h>
#include <gnuradio/scma/error_counter.h>
#include <gnuradio/scma/stokes_converters.h>
#include <gnuradio/scma/superposition.h>

#include <list>

using namespace gr::scma;

namespace {

constexpr auto iterations_doc = "How many iterations the detector makes.";
constexpr auto noise_variance_doc =
    "Sets `noise_variance`, the variance of the complex noise on one sample. A block "
    "with an input for it refuses.";

template <class Block>
using block_class = py::class_<Block,
                               std::conditional_t<std::is_base_of_v<frame_block, Block>,
                                                  frame_block,
                                                  gr::sync_block>,
                               gr::block,
                               gr::basic_block,
                               std::shared_ptr<Block>>;

template <class Block, class... Arguments>
block_class<Block> bind_block(py::module_& module, const char* name)
{
    return block_class<Block>(module, name).def(py::init([](Arguments... arguments) {
        return gnuradio::make_block_sptr<Block>(arguments...);
    }));
}

/// Bound as a member pointer, this method of a second base class would trip UBSan.
template <class Block>
void set_noise_variance(Block& block, float variance)
{
    block.set_noise_variance(variance);
}

/// The function gets the block with each tag. Holding the block itself would leak both.
template <class Block>
void follow(Block& block, py::function function)
{
    block.follow(
        [&block, handle = std::make_shared<callback>(function)](const gr::tag_t& tag) {
            const py::gil_scoped_acquire held;
            (*handle)(py::cast(&block, py::return_value_policy::reference),
                      pmt::symbol_to_string(tag.key),
                      tag.value);
        });
}

/// Calls `wire`, which connects `part` inside `block`, and holds `part` while anything
/// else holds `block`. A flowgraph owns only the C++ half of a Python block, and crashes
/// if the other half is collected. Each call releases what earlier ones no longer need.
void adopt(const gr::hier_block2_sptr& block, py::object part, const py::function& wire)
{
    struct entry {
        std::weak_ptr<gr::hier_block2> block;
        long own_references; // its message connections refer to the block itself
        py::object part;
    };
    static auto& kept =
        *new std::list<entry>; // not to be destroyed after the interpreter
    std::list<entry> unused;   // releasing these may run Python code
    for (auto next = kept.begin(); next != kept.end();)
        if (const auto each = next++; each->block.use_count() <= each->own_references)
            unused.splice(unused.end(), kept, each);
    for (const entry& each : unused)
        if (const auto orphan = each.block.lock())
            orphan->disconnect_all();

    const long before = block.use_count();
    wire();
    kept.push_back({ block, block.use_count() - before, std::move(part) });
}

} // namespace

PYBIND11_MODULE(_blocks, module)
{
    // These register the classes that the blocks derive from, and those that they take.
    py::module_::import("gnuradio.gr");
    py::module_::import("gr_scma._native");

    module.def("adopt", &adopt);

    using count = uint64_t;
    bind_block<bit_source, size_t, count, std::optional<count>, count>(module,
                                                                       "BitSource")
        .def("_begin_point", &bit_source::begin_point);
    bind_block<encoder, const codeword_mapper&>(module, "Encoder")
        .def("_change", &encoder::change);
    bind_block<superposition, const superposer&>(module, "Superposition");
    bind_block<stokes_to_jones, size_t, stokes_mapping>(module, "StokesToJones");
    bind_block<jones_to_stokes, size_t, stokes_mapping>(module, "JonesToStokes");
    bind_block<channel, const channel_model&, double, count, double>(module, "Channel")
        .def("_retune", &channel::retune)
        .def("_rewind", &channel::rewind)
        .def("_follow", &follow<channel>)
        .def("noise_variance",
             &channel::noise_variance,
             "The noise variance N0 that a detector should assume, as on the N0 port.")
        .def("set_noise_variance",
             &channel::set_noise_variance,
             py::arg("noise_variance"),
             "Sets `noise_variance`, the variance of the complex noise on one sample, "
             "until the next `change`.");
    bind_block<error_counter, const error_tally&>(module, "ErrorCounter")
        .def("_counts", &error_counter::counts)
        .def("reset",
             &error_counter::reset,
             "Starts counting again, from the next whole frame.");

    py::class_<join_users, gr::block, gr::basic_block, join_users::sptr>(module,
                                                                         "JoinUsers")
        .def(py::init(
            &gnuradio::make_block_sptr<join_users, size_t, size_t, bool, count>));
    py::class_<split_users, gr::block, gr::basic_block, split_users::sptr>(module,
                                                                           "SplitUsers")
        .def(py::init(
            &gnuradio::
                make_block_sptr<split_users, std::vector<count>, size_t, size_t, bool>));

    py::enum_<decoder_output>(module, "DecoderOutput")
        .value("bits", decoder_output::bits)
        .value("llrs", decoder_output::llrs)
        .value("soft_bits", decoder_output::soft_bits);
    py::class_<decoder_ports>(module, "DecoderPorts")
        .def(py::init<gain_layout, std::optional<float>, bool, decoder_output>());
    bind_block<decoder, std::shared_ptr<soft_detector>, const decoder_ports&>(module,
                                                                              "Decoder")
        .def("iterations", &decoder::iterations, iterations_doc)
        .def("_set_iterations", &decoder::set_iterations)
        .def("_set_detector", &decoder::set_detector)
        .def("_follow", &follow<decoder>)
        .def("set_noise_variance",
             &set_noise_variance<decoder>,
             py::arg("noise_variance"),
             noise_variance_doc);

    py::class_<frame_block, gr::block, gr::basic_block, std::shared_ptr<frame_block>>(
        module, "FrameBlock")
        .def("leftover",
             &frame_block::leftover,
             "How many input items wait for the rest of their frame.");
    using code = std::shared_ptr<frame_code>;
    bind_block<code_encoder, code, std::string>(module, "CodeEncoder");
    bind_block<code_decoder, code, decoder_output, std::string>(module, "CodeDecoder");
    bind_block<code_receiver,
               const iterative_receiver&,
               const decoder_ports&,
               std::string>(module, "CodeReceiver")
        .def("iterations", &code_receiver::iterations, iterations_doc)
        .def("_set_iterations", &code_receiver::set_iterations)
        .def("_set_receiver", &code_receiver::set_receiver)
        .def("_follow", &follow<code_receiver>)
        .def("set_noise_variance",
             &set_noise_variance<code_receiver>,
             py::arg("noise_variance"),
             noise_variance_doc);
}
