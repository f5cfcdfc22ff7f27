id: scma_decoder
label: SCMA Decoder
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: detector
  label: Own detector
  dtype: raw
  default: None
  hide: ${ 'part' if detector is None else 'none' }
- id: algorithm
  label: Algorithm
  dtype: enum
  default: mpa
  options: [mpa, max-log, max-log-16, epa, ml]
  option_labels: [Sum-product MPA, Max-log MPA, Max-log MPA in 16 bits, Expectation propagation,
    Exact]
- id: iterations
  label: Iterations
  dtype: int
  default: '6'
  hide: ${ 'none' if detector is None else 'all' }
- id: schedule
  label: Schedule
  dtype: enum
  default: flooding
  options: [flooding, serial]
  option_labels: [Flooding, Serial]
  hide: ${ 'part' if algorithm in ('mpa', 'max-log', 'max-log-16') else 'all' }
- id: early_stopping
  label: Early stopping
  dtype: bool
  default: 'False'
  hide: ${ 'part' if detector is None and algorithm in ('mpa', 'max-log', 'max-log-16') else 'all' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: stokes_mapping
  label: Stokes mapping
  dtype: enum
  default: root
  options: [root, printed, direct]
  option_labels: [Root (true Stokes), As printed by Lei, Direct]
  hide: part
- id: gains
  label: Gains
  dtype: enum
  default: none
  options: [none, per-resource, per-user]
  option_labels: [None, Per resource, Per user (uplink)]
- id: noise_variance
  label: Noise variance
  dtype: raw
  default: None
  hide: ${ 'part' if noise_variance is None else 'none' }
- id: priors
  label: Priors
  dtype: bool
  default: 'False'
  hide: part
- id: output
  label: Output
  dtype: enum
  default: bits
  options: [bits, llrs, soft-bits]
  option_labels: [Bits, LLRs (positive for 0), Soft bits (positive for 1)]

# GRC numbers hidden stream ports too, so a port that is off becomes a message port.
inputs:
- label: y
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * (2 if gr_scma.grc.book(codebook).stokes else antennas) }
- label: gains
  dtype: ${ 'message' if gains == 'none' else 'complex' }
  vlen: ${ gr_scma.grc.book(codebook).resources * (4 if gr_scma.grc.book(codebook).stokes else antennas) * (gr_scma.grc.book(codebook).users if gains == 'per-user' else 1) }
  hide: ${ gains == 'none' }
- label: N0
  dtype: ${ 'float' if noise_variance is None else 'message' }
  hide: ${ noise_variance is not None }
- label: priors
  dtype: ${ 'float' if priors else 'message' }
  vlen: ${ gr_scma.grc.book(codebook).bits_per_block }
  hide: ${ not priors }

outputs:
- label: out
  dtype: ${ 'byte' if output == 'bits' else 'float' }
  vlen: ${ gr_scma.grc.book(codebook).bits_per_block }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.decoder(${codebook}, ${noise_variance}, priors=${priors},
        gains='${gains}', output='${output}', antennas=${antennas},
    % if str(detector).strip() not in ('', 'None'):
        detector=${detector})
    % else:
    % if algorithm in ('mpa', 'max-log', 'max-log-16'):
        schedule='${schedule}', early_stopping=${early_stopping},
    % endif
        algorithm='${algorithm}', iterations=${iterations}, stokes_mapping='${stokes_mapping}')
    % endif
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('iterations', 'early_stopping', 'noise_variance', follows='codebook') }

documentation: |-
  Finds every user's bits in the received samples y. Its other inputs are the SCMA Channel's outputs of the same names, and priors.

  Codebook: the ID of an SCMA Codebook variable.
  Own detector: an object with llrs(y, n0, gains, priors), such as own_detector.Gaussian(codebook) after an Import block. It replaces the algorithm and its settings.
  Algorithm: the message passing algorithm (MPA) suits most links, and max-log approximates it, over twice as fast in 16 bits. Expectation propagation is for a large M or a dense graph, with several antennas. Exact is the reference, for small systems.
  Iterations: how many times each resource's messages are updated.
  Schedule: flooding updates all resources at once, and serial one by one, which converges in fewer iterations.
  Early stopping: a block stops once it is sure of every bit. It suits an output of bits.
  Antennas: how many the channel has.
  Stokes mapping: for a Stokes codebook, as the SCMA Stokes to Jones block has it.
  Gains: adds an input for them: per resource on a downlink or a polarized channel, and per user on an uplink.
  Noise variance: N0, of the complex noise on one sample. None adds an input for it.
  Priors: adds an input for what is known of the bits beforehand, as LLRs. A soft output then leaves out its own bit's prior.
  Output: bits; log-likelihood ratios (LLRs), ln P(0)/P(1); or soft bits, with the sign that GNU Radio's FEC decoders expect. For its LDPC decoder, multiply them by 0.25.

  Iterations, Early stopping and Noise variance may change while the flowgraph runs, and the codebook follows the encoder's.

  A block with a NaN or infinite sample gets LLRs of zero.

file_format: 1
