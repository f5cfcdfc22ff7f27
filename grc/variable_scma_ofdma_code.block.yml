id: variable_scma_ofdma_code
label: SCMA OFDMA Code
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: ofdma
- id: rival
  label: Same bit rate as
  dtype: raw
  default: code

value: ${ gr_scma.grc.ofdma_code_value(codebook, rival) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: self.${id} = ${id} = gr_scma.grc.ofdma_code(${codebook}, ${rival})

documentation: |-
  The error-correcting code for a fair comparison with OFDMA, as `scma ber --baseline ofdma` makes it. It has the SCMA code's family, word length and iterations, and the rate at which a resource carries as many bits. Its information is on each symbol's safest bits, and an LDPC code is always 5G's.

  Use it as you use the SCMA code, with the LDPC blocks or the turbo blocks. For the same feedback, give the receiver the SCMA receiver's Outer iterations, such as code.outer_iterations.

  Codebook: the ID of an SCMA Codebook variable whose Source is OFDMA baseline, with QPSK, 16-QAM or 64-QAM.
  Same bit rate as: the ID of the SCMA link's LDPC Code or Turbo Code variable.

file_format: 1
