# What is installed beside the tool: completion, the magic for file(1), and man pages.
install_data(
  'sruar.bash',
  rename: 'sruar',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
install_data('sruar.magic', install_dir: get_option('datadir') / 'sruar')

scdoc = find_program('scdoc', required: get_option('man'), native: true)
if scdoc.found()
  foreach section : ['1', '5']
    custom_target(
      input: meson.project_source_root() / 'man/sruar.@0@.scd'.format(section),
      output: 'sruar.' + section,
      command: scdoc,
      feed: true,
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + section,
    )
  endforeach
endif
