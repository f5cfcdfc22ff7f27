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
  options: [mpa, max-log, max-log-16, epa, ml]
  option_labels: [Sum-product MPA, Max-log MPA, Max-log MPA in 16 bits, Expectation propagation,
    Exact]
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
  Turns a radio's samples back into the packets (PDUs) of an SCMA OFDM Transmitter. It finds each frame, measures its timing, frequency, channels and noise, and decodes it.

  It takes out narrow interferers, follows a moving channel, and accepts swapped I and Q. The carrier may be off by 12% of the sample rate.

  pdus: each packet that arrived whole, with its user and its signal-to-noise ratio (SNR).
  reports: for each frame, its SNR and carrier offset, and which users were there and passed.
  points: received points, for a Constellation Sink of type Complex Message.

  Frame format: the ID of an SCMA Frame Format variable, with the same settings at both ends.
  Outer iterations: the most rounds of detecting and decoding that a frame gets before it counts as lost. None is 4 with the turbo code, and 16 with LDPC.
  Algorithm: the detector, as in the SCMA Decoder.

  QT GUI SCMA Reception draws pdus and reports. A Function Probe on packet_rates gives each user's packets a second.

file_format: 1
