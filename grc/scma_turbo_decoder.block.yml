id: scma_turbo_decoder
label: SCMA Turbo Decoder
category: '[SCMA]'
flags: [python]

parameters:
- id: code
  label: Turbo code
  dtype: raw
  default: code
- id: output
  label: Output
  dtype: enum
  default: bits
  options: [bits, llrs, soft-bits]
  option_labels: [Bits, LLRs (positive for 0), Soft bits (positive for 1)]

inputs:
- label: llrs
  dtype: float
  vlen: ${ gr_scma.grc.book(code).bits_per_block }

outputs:
- label: out
  dtype: ${ 'byte' if output == 'bits' else 'float' }
  vlen: ${ gr_scma.grc.book(code).users }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.turbo_decoder(${code}, output='${output}')

documentation: |-
  Corrects errors with a turbo code, without feedback. It goes after an SCMA Decoder whose output is LLRs. An output item is one information bit of each user.

  Turbo code: the ID of an SCMA Turbo Code variable.
  Output: bits; log-likelihood ratios (LLRs), ln P(0)/P(1); or soft bits, which have the other sign.

file_format: 1
