project(
  'sruar', 'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  # SHA256_Init spares each start the 2 ms in which the EVP interface loads its providers.
  '-DOPENSSL_API_COMPAT=0x10100000L',
  # The encoder's choices must not depend on whether a CPU fuses multiply and add.
  '-ffp-contract=off',
  '-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2',
  # Messages are cut to fit on purpose. Only gcc has that warning; clang-tidy reads gcc's flags.
  '-Wno-unknown-warning-option', '-Wno-format-truncation',
  language: 'c',
)

threads_dep = dependency('threads')
math_dep = cc.find_library('m', required: false)
zstd_dep = dependency('libzstd')
xxhash_dep = dependency('libxxhash')
crypto_dep = dependency('libcrypto')
isal_dep = dependency('libisal')
sqlite_dep = dependency('sqlite3')

root_include = include_directories('.')

subdir('format')
subdir('libsruar')
if get_option('tool')
  subdir('tools')
endif
if get_option('tests')
  subdir('tests')
endif
if get_option('fuzz')
  subdir('fuzz')
endif
if get_option('python')
  subdir('python')
endif
