title: Black Swans and Dragon-Kings
author: the wmctrw developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, dist, tests, wmctrw, "*.egg-info"]

execute:
  execute_notebooks: force  # never publish stored or cached output
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath]  # plain Markdown, as in JupyterLab

html:
  use_multitoc_numbering: false

latex:
  use_jupyterbook_latex: false

# The repository and its launch buttons are set by wmctrw/book/site/repository.py.

sphinx:
  local_extensions:
    wmctrw.book.site: .
  recursive_update: true
  config:
    # In place of Jupyter Book's own list, which also loads Thebe, toggle buttons and
    # cards into every page. Plain notebooks cannot use them.
    extensions:
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx.ext.intersphinx
      - sphinx_book_theme
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.mathjax
      - sphinx.ext.viewcode
      - wmctrw.book.site
    language: en
    default_role: code
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}  # they would come from the network
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_use_rtype: false
    # The usual style garbles two attributes that share a line.
    napoleon_custom_sections: [[Attributes, params_style]]
    html_show_copyright: false
    html_context:
      default_mode: auto  # light or dark, as the reader's system is
    html_theme_options:
      navigation_with_keys: false  # the arrow keys belong to the sliders
