id: variable_scma_frame_format
label: SCMA Frame Format
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: mode
  label: Mode
  dtype: enum
  default: downlink
  options: [downlink, uplink, polarized]
  option_labels: [Downlink, Uplink, Dual polarization]
- id: fft_size
  label: FFT size
  dtype: int
  default: '256'
- id: prefix
  label: Cyclic prefix
  dtype: int
  default: '32'
- id: code
  label: Code
  dtype: enum
  default: turbo
  options: [turbo, ldpc, none]
  option_labels: [Turbo, 5G LDPC, None]
  hide: part
- id: rate
  label: Rate
  dtype: real
  default: 1/2
  hide: part
- id: frame_bits
  label: Frame bits
  dtype: raw
  default: None
  hide: part
- id: stokes_mapping
  label: Stokes mapping
  dtype: enum
  default: root
  options: [root, printed]
  option_labels: [Root (true Stokes), As printed by Lei]
  hide: ${ 'part' if mode == 'polarized' else 'all' }

value: |-
  ${ gr_scma.grc.or_default(gr_scma.FrameFormat, codebook, mode=mode, fft_size=fft_size, prefix=prefix, code=code, rate=rate, frame_bits=frame_bits, stokes_mapping=stokes_mapping) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    self.${id} = ${id} = gr_scma.FrameFormat(${codebook}, mode='${mode}', fft_size=${fft_size},
        prefix=${prefix}, code='${code}', rate=${rate}, frame_bits=${frame_bits},
        stokes_mapping='${stokes_mapping}')

documentation: |-
  The settings that the OFDM transmitter and receiver must share.

  Cyclic prefix: it must cover the multipath and, on an uplink, the users' delays.
  Frame bits: of each user. None is 2048, or 4096 without a code.

  Expressions can use its length in samples, and its capacity in bytes for each user.

file_format: 1
