library_sources += files('cpu.c', 'literals.c', 'spans.c', 'zstd_model.c')
