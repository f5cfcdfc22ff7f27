from collections.abc import Callable
from enum import Enum
from typing import TypeAlias, overload

from ._util.checks import Array

version: str
source_digest: str

class Fading(Enum):
    none = 0
    fixed = 1
    rayleigh = 2
    rician = 3
    nakagami = 4
    tdl = 5

class Algorithm: ...

class AlgorithmTraits:
    algorithm: Algorithm
    name: str
    label: str
    iterates: bool
    scheduled: bool

class Cancellation(Enum):
    hard = 0
    soft = 1
    decoded = 2

class StokesMapping(Enum):
    root = 0
    printed = 1
    direct = 2

class Schedule(Enum):
    flooding = 0
    serial = 1

class GainLayout(Enum):
    none = 0
    per_resource = 1
    per_user = 2

def random_bits(seed: int, first: int, count: int, /) -> Array: ...
def to_jones(stokes: Array, mapping: StokesMapping, /) -> Array: ...
def to_stokes(jones: Array, mapping: StokesMapping, /) -> Array: ...
def algorithms() -> list[AlgorithmTraits]: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

class Codebook:
    def __init__(self, codewords: Array, /) -> None: ...

class CodewordMapper:
    users: int
    def __init__(self, codebook: Codebook, users: list[int], /) -> None: ...
    def map(self, bits: Array, /) -> Array: ...

class Superposer:
    def __init__(self, length: int, powers: list[float], /) -> None: ...
    def add(self, codewords: Array, /) -> Array: ...

class TdlOptions:
    places: int
    responses: list[complex]
    doppler: float

class ChannelOptions:
    resources: int
    transmitters: int
    antennas: int
    polarizations: int
    kind: Fading
    flat: bool
    coherence: int
    cross_variance: float
    gains: list[complex]
    estimation_error: float
    seed: int
    equal_energy: bool
    line_of_sight: float
    nakagami_m: float
    tdl: TdlOptions

class ChannelModel:
    def __init__(self, options: ChannelOptions, /) -> None: ...
    def reseeded(self, seed: int, /) -> ChannelModel: ...
    def thinned(self, used: list[int], /) -> ChannelModel: ...
    def apply(self, sent: Array, n0: float, first_block: int, /) -> tuple[Array, Array]: ...

class DetectorOptions:
    def __init__(
        self,
        algorithm: Algorithm,
        iterations: int,
        schedule: Schedule,
        early_stopping: bool,
        antennas: int,
        mapping: StokesMapping,
        tiers: int,
        cancellation: Cancellation,
        passes: int,
        /,
    ) -> None: ...

Observed: TypeAlias = tuple[Array, float, Array | None, Array | None, GainLayout, Array | None]

class SoftDetector:
    def detect(self, observed: Observed, /) -> Array: ...

class PythonDetector(SoftDetector):
    def __init__(
        self,
        codebook: Codebook,
        antennas: int,
        frame_blocks: int,
        llrs: Callable[[Observed, int], Array],
        /,
    ) -> None: ...

class Detector(SoftDetector):
    hypotheses: int
    cost: int
    def __init__(self, codebook: Codebook, options: DetectorOptions, /) -> None: ...

class TurboOptions:
    def __init__(
        self,
        frame_bits: int,
        rate: float,
        across_users: bool,
        iterations: int,
        log_map: bool,
        early_stopping: bool,
        ordered_bits: bool,
        /,
    ) -> None: ...

class FrameCode:
    users: int
    frame_bits: int
    frame_blocks: int
    batch_frames: int
    def encode(self, information: Array, /) -> Array: ...
    def decode(self, llrs: Array, feed_back: bool, /) -> tuple[Array, Array]: ...
    def require_decodable(self) -> None: ...

class LdpcWord:
    @overload
    def __init__(
        self, rows: int, columns: int, lifting: int, edges: Array, sent: Array, /
    ) -> None: ...
    @overload
    def __init__(self, whole: LdpcWord, information_bits: int, /) -> None: ...
    @property
    def information_bits(self) -> int: ...
    @property
    def buffer_bits(self) -> int: ...
    def sent_words(self, information: Array, count: int, /) -> Array: ...

class LdpcOptions:
    def __init__(
        self,
        rate: float,
        across_users: bool,
        iterations: int,
        min_sum: bool,
        early_stopping: bool,
        ordered_bits: bool,
        /,
    ) -> None: ...

class LdpcCode(FrameCode):
    def __init__(self, users: int, bits: int, word: LdpcWord, options: LdpcOptions, /) -> None: ...
    @property
    def decoded_edges(self) -> int: ...

class TurboCode(FrameCode):
    def __init__(self, users: int, bits: int, options: TurboOptions, /) -> None: ...

class PythonCode(FrameCode):
    def __init__(
        self,
        users: int,
        bits: int,
        frame_bits: int,
        frame_blocks: int,
        batch_frames: int,
        encode: Callable[[Array], Array],
        decode: Callable[[Array], Array],
        extrinsic: Callable[[Array], Array],
        has_extrinsic: bool,
        /,
    ) -> None: ...

class Crc:
    def __init__(self, bits: int, whitening: list[list[int]], /) -> None: ...
    def attach(self, payloads: Array, /) -> Array: ...
    def passes(self, words: Array, /) -> Array: ...

class IterativeReceiver:
    def __init__(
        self, detector: SoftDetector, code: FrameCode, outer_iterations: int, /
    ) -> None: ...
    def receive(self, observed: Observed, is_done: Callable[[Array], bool] | None, /) -> Array: ...
    def receive_checked(
        self, observed: Observed, crc: Crc, active: Array | None, /
    ) -> tuple[Array, Array]: ...

class ErrorCounts:
    blocks: int
    bit_errors: list[int]
    symbol_errors: list[int]
    frame_errors: list[int]
    squared_errors: int
    squared_frame_errors: int

class ErrorTally:
    def __init__(self, users: int, bits_per_user: int, window: int, frame: int, /) -> None: ...
    def add(self, sent: Array, decoded: Array, /) -> ErrorCounts: ...

class UncodedLink:
    def __init__(
        self,
        codebook: Codebook,
        mapping: StokesMapping,
        channel: ChannelModel,
        layout: GainLayout,
        detector: SoftDetector,
        n0: float,
        assumed_n0: float,
        seed: int,
        /,
    ) -> None: ...
    def run(self, first_block: int, blocks: int, tally: ErrorTally, /) -> ErrorCounts: ...

least_noise: float
active_range: float

def copy_usable(samples: Array, out: Array, /) -> int: ...
def shifted(samples: Array, cycles: float, gain: float, first: int, /) -> Array: ...
def notch_peaks(spectrum: Array, subcarrier: int, kept_ratio: float, /) -> None: ...
def timing_metric(samples: Array, hop: int, period: int, window: int, /) -> tuple[Array, int]: ...

class Interpolator:
    def __init__(self, taps: Array, /) -> None: ...
    def at(self, samples: Array, times: Array, /) -> Array: ...

class ResourceGrid:
    def __init__(
        self,
        fft_size: int,
        symbols: int,
        antennas: int,
        resources: int,
        subcarriers: list[int],
        delays: list[int],
        pilot_places: list[list[int]],
        pilot_symbols: list[list[int]],
        pilot_spacing: int,
        data_places: list[int],
        data_phases: list[complex],
        data_symbols: list[int],
        data_scale: float,
        /,
    ) -> None: ...

class OfdmTransform:
    def __init__(self, grid: ResourceGrid, prefix: int, preambles: list[complex], /) -> None: ...
    def cells(self, body: Array, offset: float, /) -> Array: ...
    def best_match(self, spectrum: Array, reach: int, /) -> tuple[int, float, Array]: ...
    def glance(self, samples: Array, step: int, /) -> tuple[Array, float]: ...

class ChannelEstimator:
    def __init__(self, grid: ResourceGrid, ports_may_be_silent: bool, /) -> None: ...
    def steady(
        self, seen: Array, weights: Array | None, /
    ) -> tuple[tuple[Array, Array, float, float, float, Array, Array], Array, float]: ...
    def mode_taps(
        self, pilots: Array, weights: Array | None, shares: Array, noise_variance: float, /
    ) -> Array: ...
    def respond(self, taps: Array, /) -> Array: ...

Measured: TypeAlias = tuple[Array, Array, Array, float, float, Array | None, Array | None]

class BlockReader:
    def __init__(self, grid: ResourceGrid, layout: GainLayout, /) -> None: ...
    def read(self, frame: Measured, /) -> tuple[Array, Array]: ...

class WordReceiver:
    def __init__(
        self,
        reader: BlockReader,
        detector: SoftDetector,
        code: FrameCode | None,
        outer_iterations: int,
        crc: Crc,
        users: int,
        word_bits: int,
        /,
    ) -> None: ...
    @property
    def batch_frames(self) -> int: ...
    def receive(
        self, frames: list[tuple[Measured, tuple[int, ...]]], /
    ) -> list[tuple[Array, Array, dict[int, bytes]]]: ...
