id: scma_ofdm_receiver
label: SCMA OFDM Receiver
category: '[SCMA]'
flags: [python]

parameters:
- id: format
  label: Frame format
  dtype: raw
  default: frame_format
- id: outer_iterations
  label: Outer iterations
  dtype: raw
  default: None
  hide: part
- id: algorithm
  label: Algorithm
  dtype: enum
  default: mpa
  options: [mpa, max-log, epa, ml]
  option_labels: [Sum-product MPA, Max-log MPA, Expectation propagation, Exact]
  hide: part

inputs:
- label: in
  dtype: complex
  multiplicity: ${ getattr(format, 'channels', 1) }

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: reports
  optional: true
- domain: message
  id: points
  optional: true

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.ofdm_receiver(${format}, outer_iterations=${outer_iterations}, algorithm='${algorithm}')

documentation: |-
  Finds frames, and their timing, frequency, channels and noise, and decodes them.
  It takes out narrow interferers, follows a moving channel, and accepts swapped I and Q. The carrier may be off by 12% of the sample rate.

  pdus: each PDU that arrived whole, with its user and SNR.
  reports: for each frame, its SNR and carrier offset, and which users were there and passed.
  points: received points, for a Constellation Sink of type Complex Message.

  Outer iterations: the most that a frame gets before it counts as lost. None is 4 with the turbo code, and 16 with LDPC.

  QT GUI SCMA Reception draws the first two. A Function Probe on packet_rates gives each user's PDUs a second.

file_format: 1
