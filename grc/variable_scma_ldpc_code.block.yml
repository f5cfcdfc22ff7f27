id: variable_scma_ldpc_code
label: SCMA LDPC Code
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: graph
  label: Graph
  dtype: enum
  default: nr
  options: [nr, matched, matched-v1, file]
  option_labels: [5G NR, Matched to the codebook, Matched (version 1), File]
- id: path
  label: Matrix file
  dtype: file_open
  hide: ${ 'none' if graph == 'file' else 'all' }
- id: punctured
  label: Punctured columns
  dtype: raw
  default: '[]'
  hide: ${ ('part' if punctured == [] else 'none') if graph == 'file' else 'all' }
- id: frame_bits
  label: Frame bits
  dtype: int
  default: '1024'
  hide: ${ 'all' if graph == 'file' else 'none' }
- id: rate
  label: Rate
  dtype: real
  default: 1/2
  hide: ${ 'all' if graph == 'file' else 'none' }
- id: base_graph
  label: Base graph
  dtype: raw
  default: None
  options: [None, '1', '2']
  option_labels: [As in the standard, '1', '2']
  hide: ${ 'part' if graph == 'nr' else 'all' }
- id: redundancy_version
  label: Redundancy version
  dtype: int
  default: '0'
  hide: ${ 'part' if graph == 'nr' else 'all' }
- id: across_users
  label: Across users
  dtype: bool
  default: 'False'
  hide: part
- id: algorithm
  label: Decoder
  dtype: enum
  default: sum-product
  options: [sum-product, min-sum]
  option_labels: [Sum-product, 8-bit min-sum]
  hide: part
- id: iterations
  label: Iterations
  dtype: raw
  default: None
  hide: part
- id: early_stopping
  label: Early stopping
  dtype: bool
  default: 'True'
  hide: part

value: |-
  ${ gr_scma.grc.or_default(gr_scma.LdpcCode, codebook, graph=path, punctured=punctured, across_users=across_users, algorithm=algorithm, iterations=iterations, early_stopping=early_stopping) if graph == 'file' else gr_scma.grc.or_default(gr_scma.LdpcCode, codebook, frame_bits, rate, graph=graph, base_graph=base_graph if graph == 'nr' else None, redundancy_version=redundancy_version if graph == 'nr' else 0, across_users=across_users, algorithm=algorithm, iterations=iterations, early_stopping=early_stopping) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    self.${id} = ${id} = gr_scma.LdpcCode(${codebook},
    % if graph == 'file':
        graph=${path}, punctured=${punctured},
    % else:
        ${frame_bits}, ${rate}, graph='${graph}',
    % endif
    % if graph == 'nr':
        base_graph=${base_graph}, redundancy_version=${redundancy_version},
    % endif
        across_users=${across_users}, algorithm='${algorithm}', iterations=${iterations},
        early_stopping=${early_stopping})

documentation: |-
  A low-density parity-check (LDPC) code, which adds bits so that errors can be corrected. A frame has one word of it for each user.

  Give this variable to the LDPC blocks, and to the bit source and the error counter as their codebook. Give the channel its rate, as in code.rate.

  Codebook: the ID of an SCMA Codebook variable.
  Graph: 5G's code; one that is matched to the codebook, at rate 1/3, 1/2 or 3/4, which is best with opt-coded or opt-coded-uplink; or your own. Version 1 of the matched code has an error floor that grows with the word.
  Matrix file: your own parity-check matrix, as .alist, .qc, .mat, .npz, .npy or text. It sets the frame bits and the rate.
  Punctured columns: those of your matrix that are never sent, counting from 0, such as [0, 5] or range(16).
  Frame bits: information bits in a word, any number up to 8448.
  Rate: information bits over transmitted bits. It is rounded to fill whole blocks.
  Base graph: which of 5G's two codes, 1 or 2. None chooses as the standard does.
  Redundancy version: where in a word of 5G's code the sent bits start, 0 to 3.
  Across users: deals each word out to all users, so that the weakest doesn't set the error rate.
  Decoder: sum-product is exact, and min-sum is faster.
  Iterations: the most that the decoder makes in all. None is the graph's own number.
  Early stopping: a word stops once it passes every parity check.

file_format: 1
