id: scma_steered_receiver
label: SCMA Steered Receiver
category: '[SCMA]'
flags: [python]

parameters:
- id: format
  label: Frame format
  dtype: raw
  default: frame_format
- id: steer
  label: Listen on
  dtype: string
  default: tcp://127.0.0.1:5560
- id: samp_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: device_rate
  label: Device rate
  dtype: raw
  default: None
  hide: part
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
- domain: message
  id: users
  optional: true

asserts:
- ${ gr_scma.grc.check() }
- ${ getattr(format, 'mode', 'uplink') == 'uplink' }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.steered_receiver(${format}, ${steer}, samp_rate=${samp_rate}, device_rate=${device_rate},
        outer_iterations=${outer_iterations}, algorithm='${algorithm}')

documentation: |-
  An uplink's receiver that keeps SCMA Steered Transmitters in step. It measures each one's timing, carrier, clock and power, and sends corrections over the network.

  pdus, reports, points: as from the SCMA OFDM Receiver.
  users: each user's state, offset, delay, signal-to-noise ratio and frames, for QT GUI SCMA Steered Users.

  Frame format: the ID of an SCMA Frame Format variable whose mode is Uplink.
  Listen on: an address of this computer. Whoever can reach it can disturb the uplink, so the network must be trusted.
  Sample rate: the modem's, in Hz, and the same at both ends.
  Device rate: the input's sample rate in Hz, where it differs. None is the modem's.
  Outer iterations: the most rounds of detecting and decoding that a frame gets before it counts as lost. None is 4 with the turbo code, and 16 with LDPC.
  Algorithm: the detector, as in the SCMA Decoder.

file_format: 1
