"""What goes around the written blocks to make a whole document. This module does not need SymPy."""

import json
from typing import Any

from symprem.render.tex_characters import font_preamble, for_every_engine

JSON_VERSION = 1

_LATEX_PREAMBLE = r"""\documentclass[11pt,a4paper,fleqn]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath,amssymb,graphicx}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\allowdisplaybreaks
\setlength{\jot}{4.5pt}
\setlength{\mathindent}{1em}
\setlength{\parskip}{0.5\baselineskip}
\setlength{\emergencystretch}{6em}
\newsavebox{\sympremtable}
\newcommand{\sympremfit}[1]{\sbox{\sympremtable}{#1}%
  \ifdim\wd\sympremtable>\linewidth\resizebox{\linewidth}{!}{\usebox{\sympremtable}}\else\usebox{\sympremtable}\fi}
"""
_LATEX_BEGINNING = r"""\begin{document}
\setlength{\abovedisplayskip}{0.4\baselineskip}
\setlength{\belowdisplayskip}{0.4\baselineskip}
"""

HTML_STYLE = """\
:root { color-scheme: light dark; }
body { font: 17px/1.5 Georgia, serif; max-width: 54rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: break-word; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
h1, h2 { font-weight: normal; line-height: 1.2; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 0.85em; }
p { margin: 0.3rem 0; padding: 0.4rem 0; }
p, .chain, .wide { overflow-x: auto; overflow-y: hidden; }
.listing { width: 100%; } .listing td { border: 0; padding: 0.1rem 0.4rem; vertical-align: baseline; text-align: left; }
.listing td:nth-child(-n+2) { width: 1%; white-space: nowrap; } .listing td:first-child { opacity: 0.6; }
.listing code { white-space: pre-wrap; overflow-wrap: anywhere; } .listing p { margin: 0.1rem 0; font-size: 0.9em; }
.is-false { background: #d6393933; } .is-follows { background: #d6393914; } .is-unchecked { background: #e0a80022; }
.is-true td:nth-child(2) { color: #2e9e4f; }
.chain { display: grid; grid-template-columns: auto 1fr; gap: 0.45rem 0.2rem; align-items: baseline;
  margin: 0 0 0 1rem; padding: 0.55rem 0; }
.step { display: flex; flex-wrap: wrap; gap: 0 2rem; align-items: baseline; }
.reason { margin-left: auto; font-size: 0.85em; opacity: 0.7; }
figure { margin: 1rem 0; text-align: center; }
img { max-width: 100%; }
table { border-collapse: collapse; margin: 1rem; }
td math, mtable { math-style: normal; }
th, td { padding: 0.2rem 0.7rem; text-align: left; border-bottom: 1px solid #8885; }
"""
_HTML_OPENING = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>symprem</title>
<style>
{HTML_STYLE}</style>
</head>
<body>
"""


def page(form: str, parts: list[Any], fragment: bool = False, notices: list[str] | None = None) -> str:
    """A whole document from written parts. For JSON the parts are records, and `notices` joins them."""
    if form == "json":
        content = {"format": "symprem", "version": JSON_VERSION, "results": parts, "notices": notices or []}
        return json.dumps(content, ensure_ascii=False, indent=2) + "\n"
    body = ("\n" if form == "markdown" else "").join(parts)
    if form == "latex":
        body = for_every_engine(body).replace(
            "\\end{align*}\n\\begin{align*}", "\\end{align*}\\vspace{-0.85\\baselineskip}\n\\begin{align*}"
        )
        body = body.replace(
            "\\end{align*}\n%\n\\begin{align*}", "\\end{align*}\\vspace{-0.3\\baselineskip}\n\\begin{align*}"
        )
        opening = _LATEX_PREAMBLE + font_preamble(body) + _LATEX_BEGINNING
        return body if fragment else opening + (body or "\\mbox{}\n") + "\\end{document}\n"
    return _HTML_OPENING + body + "</body>\n</html>\n" if form == "html" and not fragment else body


def titled(document: str, escaped_title: str) -> str:
    return document.replace("<title>symprem</title>", f"<title>{escaped_title}</title>", 1)


def remark(form: str, sentence: str) -> str:
    """One of symprem's own plain sentences as a paragraph."""
    return f"<p>{sentence}</p>\n" if form == "html" else f"\n{sentence}\n"
