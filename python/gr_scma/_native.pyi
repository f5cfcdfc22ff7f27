from enum import Enum

from .checks import Array

version: str

class Fading(Enum):
    none = 0
    fixed = 1
    rayleigh = 2

class Algorithm(Enum):
    mpa = 0
    max_log = 1

class Schedule(Enum):
    flooding = 0
    serial = 1

class GainLayout(Enum):
    none = 0
    per_resource = 1
    per_user = 2

class DecoderOutput(Enum):
    bits = 0
    llrs = 1
    soft_bits = 2

def random_bits(seed: int, first: int, count: int, /) -> Array: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

class Codebook:
    def __init__(self, codewords: Array, /) -> None: ...

class CodewordMapper:
    users: int
    def __init__(self, codebook: Codebook, users: list[int], /) -> None: ...
    def map(self, bits: Array, /) -> Array: ...

class Superposer:
    def __init__(self, resources: int, powers: list[float], /) -> None: ...
    def add(self, codewords: Array, /) -> Array: ...

class ChannelModel:
    def __init__(
        self,
        resources: int,
        transmitters: int,
        fading: Fading,
        gains: list[complex],
        estimation_error: float,
        seed: int,
        /,
    ) -> None: ...
    def apply(self, sent: Array, n0: float, first_block: int, /) -> tuple[Array, Array]: ...

class Detector:
    hypotheses: int
    def __init__(
        self,
        codebook: Codebook,
        algorithm: Algorithm,
        iterations: int,
        schedule: Schedule,
        early_stopping: bool,
        /,
    ) -> None: ...
    def detect(
        self,
        samples: Array,
        noise_variance: float,
        noise_variances: Array | None,
        gains: Array | None,
        layout: GainLayout,
        priors: Array | None,
        /,
    ) -> Array: ...

class ErrorCounts:
    blocks: int
    bit_errors: list[int]
    symbol_errors: list[int]
    squared_errors: int

class ErrorTally:
    def __init__(self, users: int, bits_per_user: int, window: int, /) -> None: ...
    def add(self, sent: Array, decoded: Array, /) -> ErrorCounts: ...

class DecoderPorts:
    def __init__(
        self, gains: GainLayout, n0: float | None, priors: bool, output: DecoderOutput, /
    ) -> None: ...

class BitSource:
    def __init__(
        self, codebook: Codebook, seed: int, blocks: int | None, first_block: int, /
    ) -> None: ...

class Encoder:
    def __init__(self, mapper: CodewordMapper, /) -> None: ...

class Superposition:
    def __init__(self, adder: Superposer, /) -> None: ...

class Channel:
    def __init__(self, model: ChannelModel, n0: float, first_block: int, /) -> None: ...
    def noise_variance(self) -> float: ...
    def set_noise_variance(self, noise_variance: float, /) -> None: ...

class Decoder:
    def __init__(self, detector: Detector, ports: DecoderPorts, /) -> None: ...
    def iterations(self) -> int: ...
    def _set_iterations(self, iterations: int, /) -> None: ...
    def set_noise_variance(self, noise_variance: float, /) -> None: ...

class ErrorCounter:
    def __init__(self, tally: ErrorTally, /) -> None: ...
    def _counts(self) -> ErrorCounts: ...
    def reset(self) -> None: ...
