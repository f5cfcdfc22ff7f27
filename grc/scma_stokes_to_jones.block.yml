id: scma_stokes_to_jones
label: SCMA Stokes to Jones
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: stokes_mapping
  label: Stokes mapping
  dtype: enum
  default: root
  options: [root, printed, direct]
  option_labels: [Root (true Stokes), As printed by Lei, Direct]

inputs:
- label: stokes
  dtype: float
  vlen: ${ gr_scma.grc.book(codebook).resources * 3 }

outputs:
- label: jones
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * 2 }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.stokes_to_jones(${codebook}, '${stokes_mapping}')

documentation: |-
  Turns each resource's superimposed Stokes vector into the two polarizations that carry it.

  Stokes mapping: the energy sent is |S| with the root, and |S|^2 as printed. Direct is for AWGN on the Stokes vector. Give the channel and the decoder the same.

file_format: 1
