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
  Decodes the SCMA Decoder's LLRs, without feedback. An output item is one information bit of each user.

file_format: 1
