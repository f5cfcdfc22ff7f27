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
  The settings that the modem's transmitter and receiver must share.

  Codebook: the ID of an SCMA Codebook variable.
  Mode: on a downlink one transmitter sends for all users, and on an uplink each has its own. Dual polarization sends a Stokes codebook on two channels.
  FFT size: the subcarriers, a power of two. Three quarters of them are used.
  Cyclic prefix: the samples that guard each symbol. They must cover the echoes and, on an uplink, the users' delays.
  Code: the error-correcting code.
  Rate: its information bits over its transmitted bits.
  Frame bits: each user's information bits in a frame. None is 2048, or 4096 without a code.
  Stokes mapping: for dual polarization, as in the SCMA Stokes to Jones block.

  Expressions can use its length in samples, and its capacity in bytes for each user.

file_format: 1
