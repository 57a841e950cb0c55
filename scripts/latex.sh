#!/bin/sh
# Sets every table and every PDF figure of some result folders in IEEEtran, as
# DIR/latex/paper.pdf, and fails if anything does not fit its column or its page.
set -eu

status=0
for dir in "$@"; do
  (
    cd "$dir"
    mkdir -p latex
    {
      printf '%s\n' '\documentclass[journal]{IEEEtran}' '\usepackage{graphicx}' '\extrafloats{500}\maxdeadcycles=1000' '\begin{document}' 'Tables and figures.'
      for file in *.tex; do
        case $file in *.caption.tex | '*.tex') ;; *) printf '\\input{%s}\n' "$file" ;; esac
      done
      for file in *.pdf; do
        name=${file%.pdf}
        case $name in
        '*') ;;
        *-column*) printf '\\begin{figure}\\includegraphics{%s}\\input{%s.caption.tex}\\end{figure}\n' "$file" "${name%-column*}" ;;
        table1) printf '\\begin{figure*}\\includegraphics[width=\\linewidth]{%s}\\end{figure*}\n' "$file" ;; # an image of a table, of any width
        *) printf '\\begin{figure*}\\includegraphics{%s}\\input{%s.caption.tex}\\end{figure*}\n' "$file" "$name" ;;
        esac
      done
      printf '%s\n' '\end{document}'
    } >latex/paper.tex
    # The second pass has the references.
    for _ in 1 2; do
      pdflatex -interaction=batchmode -halt-on-error -no-shell-escape -output-directory=latex latex/paper.tex >/dev/null || {
        grep -A4 '^!' latex/paper.log
        exit 1
      }
    done
    ! grep -E '^Overfull|Float too large|Missing character|undefined references' latex/paper.log
  ) && echo "$dir/latex/paper.pdf" || { echo "$dir does not fit; see $dir/latex/paper.log" >&2; status=1; }
done
exit $status
