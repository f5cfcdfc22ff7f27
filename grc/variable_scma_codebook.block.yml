id: variable_scma_codebook
label: SCMA Codebook
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: source
  label: Source
  dtype: enum
  default: builtin
  options: [builtin, file]
  option_labels: [Built-in, File]
  hide: part
- id: builtin
  label: Name
  dtype: string
  default: li-4x6
  options: [huawei, li-4x6, li-5x10, lei-2d, lei-3d, dong-awgn, dong-fixed]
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

value: ${ gr_scma.load_codebook(builtin if source == 'builtin' else path, variable=variable, axes=axes) }

templates:
  imports: import gr_scma
  var_make: self.${id} = ${id} = gr_scma.load_codebook(${ builtin if source == 'builtin' else path }, variable=${variable}, axes=${axes})

documentation: |-
  The codewords of J users on K resources, M for each user. The other SCMA blocks take this variable's ID, and size their ports from it.

  A file may be .json, .mat, .npy, .npz, .cb, MATLAB text or CSV. Leave the variable and the axis order empty unless the error message asks for them.

  Expressions can use its users, resources, size, bits_per_codeword and bits_per_block, and noise_variance(ebn0_db).

file_format: 1
