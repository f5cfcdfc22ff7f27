id: variable_scma_turbo_code
label: SCMA Turbo Code
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: frame_bits
  label: Frame bits
  dtype: int
  default: '1024'
- id: rate
  label: Rate
  dtype: real
  default: 1/2
- id: across_users
  label: Across users
  dtype: bool
  default: 'False'
  hide: part
- id: algorithm
  label: Decoder
  dtype: enum
  default: max-log
  options: [max-log, log-map]
  option_labels: [Scaled max-log, Exact log-MAP]
  hide: part
- id: iterations
  label: Iterations
  dtype: int
  default: '6'
  hide: part
- id: early_stopping
  label: Early stopping
  dtype: bool
  default: 'True'
  hide: part

value: |-
  ${ gr_scma.grc.or_default(gr_scma.TurboCode, codebook, frame_bits, rate, across_users=across_users, algorithm=algorithm, iterations=iterations, early_stopping=early_stopping) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    self.${id} = ${id} = gr_scma.TurboCode(${codebook}, ${frame_bits}, ${rate},
        across_users=${across_users}, algorithm='${algorithm}', iterations=${iterations},
        early_stopping=${early_stopping})

documentation: |-
  LTE's turbo code, which adds bits so that errors can be corrected. A frame has one word of it for each user.

  Give this variable to the turbo blocks, and to the bit source and the error counter as their codebook. Give the channel its rate, as in code.rate.

  Codebook: the ID of an SCMA Codebook variable.
  Frame bits: information bits in a word: one of LTE's 188 sizes, from 40 to 6144.
  Rate: information bits over transmitted bits. It is rounded to fill whole blocks.
  Across users: deals each word out to all users, so that the weakest doesn't set the error rate.
  Decoder: log-MAP is exact, and max-log is faster.
  Iterations: the most that the decoder makes.
  Early stopping: a word stops once the decoder's two halves agree on every bit.

file_format: 1
