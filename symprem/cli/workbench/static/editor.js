// A plain text area, over a mirror of its text that has the colours, the line numbers and the marks.
"use strict";

const editor = {
  area: $("text"),
  names: {},
  faults: new Map(),

  get text() {
    return this.area.value;
  },

  get before() {
    return this.text.slice(0, this.area.selectionEnd);
  },

  get line() {
    return this.before.split("\n").length;
  },

  // Through the browser's own editing, so that it can be undone.
  replace(start, end, text) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    if (text.length < 2000 && document.execCommand("insertText", false, text)) return;
    this.area.setRangeText(text, start, end, "end");
    this.area.dispatchEvent(new Event("input"));
  },

  goTo(line) {
    const end = this.text.split("\n").slice(0, line).join("\n").length;
    this.area.setSelectionRange(end, end);
    this.area.focus({ preventScroll: true });
    $("mirror").children[line - 1]?.scrollIntoView({ block: "nearest" });
  },

  paint() {
    const mirror = $("mirror");
    const lines = this.text.split("\n");
    while (mirror.children.length > lines.length) mirror.lastChild.remove();
    lines.forEach((line, j) => {
      const row = mirror.children[j] ?? mirror.appendChild(element("div"));
      if (row.textContent !== line) row.replaceChildren(...this.coloured(line));
      row.className = this.faults.get(j + 1)?.status ?? "";
    });
  },

  coloured(line) {
    const tokens = /(#.*|"[^"]*"|[\p{L}_][\p{L}\d_]*|\d*\.?\d+(?:e[-+]?\d+)?)/u;
    return line.split(tokens).map((piece, j) => {
      if (j % 2 === 0) return piece;
      if (piece[0] === "#") return element("span", piece[1] === "#" ? "heading" : "comment", piece);
      if (/^["\d.]/.test(piece)) return element("span", "literal", piece);
      if (/^(check|refute|real|integer|natural|and|or|not)$/.test(piece)) return element("span", "keyword", piece);
      return Object.hasOwn(this.names, piece) ? element("span", "function", piece) : piece;
    });
  },

  // Where a column of the caret's line is on the screen.
  box(column) {
    const row = $("mirror").children[this.line - 1];
    const texts = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
    for (let node; (node = texts.nextNode()); column -= node.length) {
      if (column >= node.length) continue;
      const range = new Range();
      range.setStart(node, column);
      range.setEnd(node, column + 1);
      return range.getBoundingClientRect();
    }
    return row.getBoundingClientRect();
  },

  onMove(listener) {
    for (const kind of ["keyup", "click", "focus"]) this.area.addEventListener(kind, listener);
  },
};

editor.area.addEventListener("input", () => editor.paint());
// The area is as tall as the mirror, so it must never scroll by itself.
editor.area.addEventListener("scroll", () => {
  $("scroller").scrollTop += editor.area.scrollTop;
  editor.area.scrollTop = 0;
});
