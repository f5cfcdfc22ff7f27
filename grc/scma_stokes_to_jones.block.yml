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
  Turns each resource's point in space, a Stokes vector S, into the two polarizations that carry it, a Jones vector. It goes after SCMA Superposition.

  Codebook: the ID of an SCMA Codebook variable that holds a Stokes codebook, such as lei-3d.
  Stokes mapping: Root is the true mapping, which sends the energy |S|. As printed, it is |S|^2, from Lei et al. 2022, https://doi.org/10.1109/ACCESS.2022.3207898. Direct is for AWGN on the Stokes vector. Give the channel and the decoder the same.

file_format: 1
