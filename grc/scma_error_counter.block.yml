id: scma_error_counter
label: SCMA Error Counter
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: window
  label: Window (blocks)
  dtype: int
  default: '0'

inputs:
- label: sent
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }
- label: decoded
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }

outputs:
- label: BER
  dtype: float
  optional: true

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: gr_scma.error_counter(${codebook}, window=${window})

documentation: |-
  Compares the bits that were sent with those that were decoded, and outputs the running bit error rate (BER) after each block.

  Codebook: the ID of an SCMA Codebook variable. Or that of a turbo or LDPC code, for items of one information bit from each user.
  Window: how many blocks the running BER looks back over. 0 is all of them.

  From Python or a Function Probe, counts() gives ber, ser, fer, user_ber, user_ser and ber_interval, and reset() starts again.

file_format: 1
