id: variable_scma_codebook
label: SCMA Codebook
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: source
  label: Source
  dtype: enum
  default: builtin
  options: [builtin, file, design]
  option_labels: [Built-in, File, Design method]
  hide: part
- id: builtin
  label: Name
  dtype: string
  default: opt-balanced
  options: [huawei, li-4x6, li-5x10, lei-2d, lei-3d, dong-awgn, dong-fixed, opt-balanced, opt-coded,
    opt-coded-uplink, opt-coded-one-pass, opt-awgn, opt-downlink, opt-uplink, opt-med-4x6,
    opt-med-4x6-equal, opt-med-5x10, opt-med-4x6-m8, opt-med-4x6-m16, dcsc, s-dcsc, block-code]
  hide: ${ 'none' if source == 'builtin' else 'all' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'all' }
- id: variable
  label: Variable in the file
  dtype: string
  hide: ${ 'part' if source == 'file' else 'all' }
- id: axes
  label: Axis order
  dtype: string
  hide: ${ 'part' if source == 'file' else 'all' }
- id: method
  label: Method
  dtype: string
  default: dcsc
  options: [dcsc, s-dcsc, block-code, lds, t-qam, l-qam, c-qam, ase, star-qam, golden-angle,
    rotation-interleaving]
  hide: ${ 'none' if source == 'design' else 'all' }
- id: graph
  label: Graph
  dtype: string
  default: 4x6
  hide: ${ 'none' if source == 'design' else 'all' }
- id: size
  label: M
  dtype: int
  default: '4'
  hide: ${ 'none' if source == 'design' else 'all' }

value: |-
  ${ gr_scma.design.make(method, graph, size) if source == 'design' else gr_scma.load_codebook(builtin if source == 'builtin' else path, variable=variable, axes=axes) }

templates:
  imports: import gr_scma
  var_make: |-
    % if source == 'design':
    self.${id} = ${id} = gr_scma.design.make(${method}, ${graph}, ${size})
    % elif source == 'file':
    self.${id} = ${id} = gr_scma.load_codebook(${path}, variable=${variable}, axes=${axes})
    % else:
    self.${id} = ${id} = gr_scma.load_codebook(${builtin})
    % endif

documentation: |-
  The codewords of J users on K resources, M for each user. The other SCMA blocks take this variable's ID, and size their ports from it.

  opt-balanced is the one to start with. opt-awgn and the opt-med codebooks have no diversity, and do badly in fading.

  A file may be .json, .mat, .npy, .npz, .cb, MATLAB text or CSV. Leave the variable and the axis order empty unless the error message asks for them.

  The design methods offered here take about a second, each time GRC checks the flowgraph. For the others, run `scma design` and open its file. A graph is resources x users, such as 4x6 or peg-6x9, or a matrix such as 1 1 0; 0 1 1.

  Expressions can use its users, resources, size, bits_per_codeword and bits_per_block, and noise_variance(ebn0_db).

file_format: 1
