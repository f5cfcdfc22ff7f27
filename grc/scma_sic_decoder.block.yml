id: scma_sic_decoder
label: SCMA SIC Decoder
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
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
  hide: ${ 'part' if algorithm in ('mpa', 'max-log', 'max-log-16') else 'all' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: tiers
  label: Tiers
  dtype: int
  default: '2'
- id: cancellation
  label: Cancellation
  dtype: enum
  default: soft
  options: [soft, hard]
  option_labels: [Soft, Hard]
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
    gr_scma.sic_decoder(${codebook}, ${tiers}, ${noise_variance}, priors=${priors},
        gains='${gains}', output='${output}', algorithm='${algorithm}', iterations=${iterations},
    % if algorithm in ('mpa', 'max-log', 'max-log-16'):
        schedule='${schedule}', early_stopping=${early_stopping},
    % endif
        cancellation='${cancellation}', passes=${passes},
        antennas=${antennas})
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('iterations', 'early_stopping', 'noise_variance', 'passes', follows='codebook') }

documentation: |-
  Finds the bits of an SCMA Power Domain codebook by successive interference cancellation (SIC). It detects the strongest tier of users with the weaker ones as noise, subtracts it, and goes on.

  Codebook: the ID of an SCMA Power Domain variable.
  Tiers: how many that has.
  Cancellation: Soft subtracts a tier's expected signal, and counts its doubt as noise. Hard subtracts its decisions.
  Passes: later ones detect each tier again, with all the others subtracted.

  The inputs and the other parameters are the SCMA Decoder's.

file_format: 1
