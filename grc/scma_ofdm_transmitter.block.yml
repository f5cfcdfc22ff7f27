id: scma_ofdm_transmitter
label: SCMA OFDM Transmitter
category: '[SCMA]'
flags: [python]

parameters:
- id: format
  label: Frame format
  dtype: raw
  default: frame_format
- id: users
  label: Users
  dtype: int_vector
  default: '[]'
  hide: ${ 'none' if len(users) else 'part' }
- id: timing
  label: When idle
  dtype: enum
  default: fill
  options: [fill, pause, timed]
  option_labels: [Send zeros, Pause, Timed UHD bursts]
- id: usrp
  label: USRP Sink's ID
  dtype: string
  default: usrp
  hide: ${ 'none' if timing == 'timed' else 'all' }
- id: samp_rate
  label: Sample rate
  dtype: real
  default: 1e6
  hide: ${ 'none' if timing == 'timed' else 'all' }

inputs:
- domain: message
  id: pdus

outputs:
- label: out
  dtype: complex
  multiplicity: ${ getattr(format, 'channels', 1) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.ofdm_transmitter(${format}, users=${ None if users in ('', '[]') else users },
    % if timing == 'timed':
        clock=lambda: getattr(self, ${usrp}).get_time_now().get_real_secs(), samp_rate=${samp_rate})
    % else:
        fill=${ timing == 'fill' })
    % endif

documentation: |-
  Turns packets of bytes (PDUs), of any length, into samples for a radio. They go in frames of orthogonal frequency-division multiplexing (OFDM), whose subcarriers are the resources. The output stays within 1, at a root mean square of 0.25.

  A packet's metadata names its user, as in {'user': 2}. Those without one go to the users in turn. Packets wait in memory for their frames, up to 1 GiB.

  Frame format: the ID of an SCMA Frame Format variable, with the same settings at both ends.
  Users: on an uplink, the ones at this transmitter. [] is everyone.
  When idle: most radios want zeros. Timed bursts put an uplink's USRP radios in step, if they share a 10 MHz reference and a pulse per second.
  USRP Sink's ID: for timed bursts, the block whose clock they follow.
  Sample rate: for timed bursts, in Hz.

  The stream ends after its last frame once pmt.PMT_EOF has come. Unless it sends zeros when idle, it also ends when a block that feeds it has finished.

file_format: 1
