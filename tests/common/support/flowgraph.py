"""A link of built-in parts as the blocks that GRC wires, to hold their counts to the engine's."""

from gnuradio import gr

from gr_scma import blocks
from gr_scma.gnuradio.blocks.coding import code_encoder, code_receiver
from gr_scma.phy.channels.channel import MODELS, thinned


class Flowgraph:
    """Source to error counter, over some frames."""

    def __init__(self, link, ebn0_db, first_frame, frames):
        book, model, length = link.codebook, str(link.channel), link.frame_blocks
        code = link.make_code()
        self.channel = blocks.channel(
            book,
            model,
            ebn0_db,
            rate=link.sent_rate,
            first_block=first_frame * length,
            **link.recipe("channel").options(),
        )
        items = code.frame_bits if code else length
        self.source = blocks.bit_source(
            code or book, seed=link.seed, blocks=frames * items, first_block=first_frame * items
        )
        self.counter = blocks.error_counter(code or book, frame=items)
        self.frames = frames

        layout, n0 = MODELS[model].gain_layout, self.channel.noise_variance()
        options = {"gains": layout, "detector": link.make_detector()}
        self.stages = [self.source]
        if code:
            self.stages.append(code_encoder(code))
            self.decoder = code_receiver(
                code, n0, outer_iterations=link.outer_iterations, **options
            )
        else:
            self.decoder = blocks.decoder(book, n0, **options)
        self.stages.append(blocks.encoder(book))
        if layout != "per-user":
            self.stages.append(blocks.superposition(book))
        if book.stokes:
            self.stages.append(blocks.stokes_to_jones(book, link.stokes_mapping))
        self.stages += [self.channel, self.decoder]

        self.flowgraph = gr.top_block("scma_ber")
        self.flowgraph.connect(*self.stages, (self.counter, 1))
        self.flowgraph.connect(self.source, (self.counter, 0))
        if layout != "none":
            self.flowgraph.connect((self.channel, 1), (self.decoder, 1))

    def thinned(self):
        """Has the channel skip the gains that nobody uses, as `scma ber` does."""
        own, n0 = self.channel.conditions().channel, self.channel.conditions().noise_variance
        self.channel._retune(thinned(own)._native, n0, own.estimation_noise)
        return self

    def run(self):
        self.flowgraph.start()
        return self.finish()

    def finish(self):
        self.flowgraph.wait()
        counts = self.counter.counts()
        if counts.blocks != self.frames * counts.frame:
            raise RuntimeError(
                f"the flowgraph stopped after {counts.trials} of {self.frames} frames"
            )
        return counts
