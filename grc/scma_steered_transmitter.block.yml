id: scma_steered_transmitter
label: SCMA Steered Transmitter
category: '[SCMA]'
flags: [python]

parameters:
- id: format
  label: Frame format
  dtype: raw
  default: frame_format
- id: steer
  label: Receiver at
  dtype: string
  default: tcp://127.0.0.1:5560
- id: users
  label: Users
  dtype: int_vector
  default: '[0]'
- id: samp_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: device_rate
  label: Device rate
  dtype: raw
  default: None
  hide: part

inputs:
- domain: message
  id: pdus

outputs:
- label: out
  dtype: complex

asserts:
- ${ gr_scma.grc.check() }
- ${ getattr(format, 'mode', 'uplink') == 'uplink' }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.steered_transmitter(${format}, ${steer}, users=${users}, samp_rate=${samp_rate},
        device_rate=${device_rate})

documentation: |-
  An uplink's transmitter for a radio on its own crystal. An SCMA Steered Receiver corrects its timing, carrier, clock and power over the network.

  It streams without a break, and sends only a weak signal to be measured by (ranging) until it is locked. Packets (PDUs) wait until then. Nothing after it may drop or add samples.

  Frame format: the ID of an SCMA Frame Format variable whose mode is Uplink.
  Receiver at: the Steered Receiver's address. The network must be trusted.
  Users: the ones at this transmitter.
  Sample rate: the modem's, in Hz, and the same at both ends.
  Device rate: the output's sample rate in Hz, where it differs. None is the modem's.

  A Function Probe on state gives waiting, ranging, locking, locked or holding.

file_format: 1
