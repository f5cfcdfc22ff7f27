id: scma_jones_to_stokes
label: SCMA Jones to Stokes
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
- label: jones
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * 2 }

outputs:
- label: stokes
  dtype: float
  vlen: ${ gr_scma.grc.book(codebook).resources * 3 }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.jones_to_stokes(${codebook}, '${stokes_mapping}')

documentation: |-
  Turns each resource's two polarizations, a Jones vector, into its point in space, a Stokes vector. It is for display: the decoder takes the polarizations themselves.

  Codebook: the ID of an SCMA Codebook variable.
  Stokes mapping: for a Stokes codebook, as the SCMA Stokes to Jones block has it.

file_format: 1
