// The list of names that fit what is typed, and the panel under the editor: an error, or a reference entry.
"use strict";

const completion = {
  offers: [],
  chosen: 0,
  word: "",

  get code() {
    return editor.before.replace(/"[^"\n]*"|#.*/g, (skipped) => "#".repeat(skipped.length));
  },

  // The function whose brackets the caret is in.
  get call() {
    const open = [];
    for (const [, name, sign] of this.code.slice(-2000).matchAll(/(\w*)([()]|\n(?=\S))/g)) {
      if (sign === "(") open.push(name);
      else if (sign === ")") open.pop();
      else open.length = 0;
    }
    return open.findLast((name) => Object.hasOwn(editor.names, name));
  },

  offer(isAsked = false) {
    this.word = this.code.slice(-100).match(/(?<![\p{L}\d_.])[\p{L}][\p{L}\d_]*$|$/u)[0];
    const typed = this.word.toLowerCase();
    const call = editor.names[this.call]?.call ?? "";
    const keywords = (call.slice(call.indexOf("(")).match(/(?<=[(,] ?)\w+(?=[=,)])/g) ?? []).filter((name) => name[1]);
    const own = [...editor.text.matchAll(/^[ \t]*([\p{L}][\p{L}\d_]*) *=(?!=)/gmu)].map((found) => found[1]);
    const all = [...new Set([...keywords.map((name) => `${name}=`), ...own, ...Object.keys(editor.names)])];
    const starting = all.filter((name) => name.toLowerCase().startsWith(typed));
    const containing = all.filter((name) => typed.length > 2 && name.toLowerCase().indexOf(typed) > 0);
    starting.sort((a, b) => b.startsWith(this.word) - a.startsWith(this.word));
    const isWanted = isAsked || (this.word.length > 1 && !own.includes(this.word));
    this.isAsked = isAsked;
    this.show(isWanted ? [...starting, ...containing].slice(0, 50) : []);
  },

  show(offers, chosen = 0) {
    const list = $("offers");
    Object.assign(this, { offers, chosen });
    list.replaceChildren(
      ...offers.map((name, j) => {
        const signature = editor.names[name]?.call.slice(name.length).replace(/, name=None|=None/g, "") ?? "";
        const item = element("li", "", name, element("span", "", signature));
        Object.assign(item, { id: `offer-${j}`, role: "option", ariaSelected: String(j === chosen) });
        item.onmousedown = (event) => (event.preventDefault(), this.accept(name));
        return item;
      }),
    );
    list.hidden = !offers.length;
    editor.area.setAttribute("aria-activedescendant", offers.length ? `offer-${chosen}` : "");
    if (offers.length) {
      const box = editor.box(editor.before.length - editor.before.lastIndexOf("\n") - 1 - this.word.length);
      const fitsBelow = box.bottom + list.offsetHeight < $("scroller").getBoundingClientRect().bottom;
      list.style.left = `${Math.max(0, Math.min(box.left - 8, innerWidth - list.offsetWidth - 8))}px`;
      list.style.top = `${fitsBelow || box.top < list.offsetHeight ? box.bottom + 2 : box.top - list.offsetHeight - 2}px`;
      list.children[chosen].scrollIntoView({ block: "nearest" });
    }
    this.explain();
  },

  accept(name) {
    const end = editor.area.selectionEnd;
    const bracket = Object.hasOwn(editor.names, name) && editor.text[end] !== "(" ? "(" : "";
    editor.replace(end - this.word.length, end, name + bracket);
    this.show([]);
  },

  explain() {
    const word = this.code.slice(-100).match(/\w*$/)[0] + editor.text.slice(editor.area.selectionEnd).match(/^\w*/)[0];
    const name = [this.offers[this.chosen], word, this.call].find((known) => Object.hasOwn(editor.names, known));
    const fault = !this.offers.length && editor.faults.get(editor.line);
    const entry = editor.names[name];
    const parts = fault ? [element("p", `fault ${fault.status}`, sentence(fault.message.split("\n")[0]))] : [];
    if (entry) {
      const paragraphs = entry.text.split("\n\n").map((text) => element("p", "", text.replaceAll("`", "")));
      parts.push(element("code", "", entry.call), ...paragraphs, element("pre", "", entry.example));
    }
    const usual = "One statement a line; # starts prose. Ctrl+Space lists the names, and Tab takes one.";
    const hint = element("div", "", ...(parts.length ? parts : [element("p", "comment", usual)]));
    if (hint.textContent !== $("hint").textContent) $("hint").replaceChildren(hint);
  },

  press(event) {
    const count = this.offers.length;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.ctrlKey && event.code === "Space") this.offer(true);
    else if (!count || event.shiftKey) return;
    else if (step !== undefined) this.show(this.offers, (this.chosen + step) % count), (this.isAsked = true);
    // Enter at the end of a line is meant as a new line, unless the list is in use.
    else if (event.key === "Tab" || (event.key === "Enter" && this.isAsked)) this.accept(this.offers[this.chosen]);
    else if (event.key === "Escape") this.show([]);
    else return /^(Arrow|Home|End|Page)/.test(event.key) && this.show([]);
    event.preventDefault();
  },
};

editor.area.addEventListener("keydown", (event) => completion.press(event));
editor.area.addEventListener("input", (event) => {
  const isTyping = (event.inputType === "insertText" && event.data?.length === 1) || completion.offers.length;
  isTyping ? completion.offer() : completion.show([]);
});
for (const kind of ["blur", "click"]) editor.area.addEventListener(kind, () => completion.show([]));
editor.onMove(() => completion.explain());

reply("names", {}).then((found) => {
  editor.names = found.names;
  $("mirror").replaceChildren();
  editor.paint();
  completion.explain();
}, report);
