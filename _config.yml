title: Epidemics in Households
author: the hhsis authors
copyright: "2026"
logo: hhsis/book/static/logo.svg

only_build_toc_files: true
exclude_patterns:
  [".*", _build, build, benchmarks, coursework, docs, hhsis, tests, tools, "**.ipynb_checkpoints"]

execute:
  # Sphinx reads, and so runs, only the chapters that changed. tools/book_build.py
  # marks them all as changed when hhsis does.
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  favicon: hhsis/book/static/logo.svg
  extra_footer: Every figure in this book is computed when it is built.

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    book_build: tools
  recursive_update: true
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
      logo:
        text: Epidemics in Households
        alt_text: A house with three people in it, two of them infected
