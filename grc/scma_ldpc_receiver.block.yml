id: scma_ldpc_receiver
label: SCMA LDPC Receiver
category: '[SCMA]'
flags: [python]

parameters:
- id: code
  label: LDPC code
  dtype: raw
  default: code
- id: outer_iterations
  label: Outer iterations
  dtype: raw
  default: None
  hide: ${ 'part' if outer_iterations is None else 'none' }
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
- id: tiers
  label: Tiers
  dtype: int
  default: '1'
  hide: part
- id: cancellation
  label: Cancellation
  dtype: enum
  default: soft
  options: [soft, hard, decoded]
  option_labels: [Soft, Hard, Decoded]
  hide: part
- id: passes
  label: Passes
  dtype: int
  default: '1'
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
  vlen: ${ gr_scma.grc.book(code).resources * (2 if gr_scma.grc.book(code).stokes else antennas) }
- label: gains
  dtype: ${ 'message' if gains == 'none' else 'complex' }
  vlen: ${ gr_scma.grc.book(code).resources * (4 if gr_scma.grc.book(code).stokes else antennas) * (gr_scma.grc.book(code).users if gains == 'per-user' else 1) }
  hide: ${ gains == 'none' }
- label: N0
  dtype: ${ 'float' if noise_variance is None else 'message' }
  hide: ${ noise_variance is not None }

outputs:
- label: out
  dtype: ${ 'byte' if output == 'bits' else 'float' }
  vlen: ${ gr_scma.grc.book(code).users }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.ldpc_receiver(${code}, ${noise_variance}, outer_iterations=${outer_iterations},
        gains='${gains}', output='${output}', antennas=${antennas},
    % if str(detector).strip() not in ('', 'None'):
        detector=${detector})
    % else:
    % if algorithm in ('mpa', 'max-log', 'max-log-16'):
        schedule='${schedule}', early_stopping=${early_stopping},
    % endif
        tiers=${tiers}, cancellation='${cancellation}', passes=${passes},
        algorithm='${algorithm}', iterations=${iterations}, stokes_mapping='${stokes_mapping}')
    % endif
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('outer_iterations', 'iterations', 'early_stopping', 'noise_variance', 'passes') }

documentation: |-
  Does the work of the SCMA Decoder and the SCMA LDPC Decoder in turn, so that each learns from the other. An output item is one information bit of each user.

  LDPC code: the ID of an SCMA LDPC Code variable.
  Outer iterations: the rounds of detecting and decoding. They share the code's iterations, and a frame stops once its words pass their checks. None is the code's own number, and 1 is no feedback.
  Tiers: for an SCMA Power Domain codebook, how many it has. They are detected the strongest first, and subtracted.
  Cancellation: Decoded decodes each tier before it is subtracted, with all its outer iterations. Soft and Hard detect every tier first, so decoding helps them only from the second outer iteration on.
  Passes: later ones go over the tiers again, with all the others subtracted.

  The inputs and the other parameters are the SCMA Decoder's.

file_format: 1
