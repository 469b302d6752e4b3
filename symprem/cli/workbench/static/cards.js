// The derivations: a card for each statement, which is asked for again only when its key changes.
"use strict";

const PAUSE = 120;
const LABELS = { invalid: "Error", undefined: "Undefined", undecided: "Undecided", wrong: "Not as claimed" };

const cards = {
  outline: [],
  contents: new Map(),
  opened: new Set(),
  running: new AbortController(),
  listeners: [],

  schedule() {
    this.running.abort();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), PAUSE);
  },

  async refresh() {
    this.running.abort();
    const { signal } = (this.running = new AbortController());
    const fields = { text: editor.text, opened: [...this.opened], have: [...this.contents.keys()], line: editor.line };
    try {
      for await (const found of replies("derive", fields, signal)) {
        if (signal.aborted) return;
        if (found.cards) this.arrange(found.cards, fields.text);
        else if (found.key) this.contents.set(found.key, found);
        else notify(sentence(found.message));
        this.frame ||= requestAnimationFrame(() => this.draw());
      }
    } catch (error) {
      report(error);
    }
  },

  // A changed statement takes over the card that stood in its place, which stays until there is a new page.
  arrange(outline, text) {
    const keys = new Set(outline.map((card) => card.key));
    const old = this.outline;
    let next = 0;
    for (const card of outline) {
      const same = old.findIndex((other) => other.node && other.key === card.key);
      const heir = same >= 0 ? same : old[next]?.node && !keys.has(old[next].key) ? next : -1;
      card.node = old[heir]?.node ?? element("article", "", element("div", "tools"), element("div"), element("div", "body"));
      if (heir >= 0) (old[heir].node = null), (next = heir + 1);
    }
    for (const card of old) card.node?.remove();
    outline.forEach(({ node }, j) => $("cards").children[j] === node || $("cards").insertBefore(node, $("cards").children[j] ?? null));
    for (const key of this.contents.keys()) if (!keys.has(key)) this.contents.delete(key);
    for (const key of this.opened) if (!keys.has(`${key}+`)) this.opened.delete(key);
    Object.assign(this, { outline, text });
    for (const listener of this.listeners) listener();
  },

  draw() {
    this.frame = 0;
    editor.faults.clear();
    for (const card of this.outline) {
      const content = this.contents.get(card.key);
      this.fill(card, content);
      const fault = LABELS[content?.status] ? content : content?.warnings?.length && { status: "warned", message: content.warnings[0] };
      for (let line = card.line; fault && line <= card.last; line++) editor.faults.set(line, fault);
    }
    const pending = this.outline.filter((card) => !this.contents.has(card.key)).length;
    $("progress").textContent = pending ? `Working on ${pending}…` : "";
    editor.paint();
    completion.explain();
    this.follow(document.activeElement === editor.area && this.isEdited);
    this.isEdited &&= !this.contents.has(this.current?.key);
  },

  fill(card, content) {
    const { node } = card;
    const [tools, notes, body] = node.children;
    node.className = `${card.kind} ${content?.status ?? "pending"}`;
    node.ariaBusy = String(!content);
    node.dataset.line = card.line;
    if (!content && !body.textContent) body.replaceChildren(element("pre", "", card.source));
    if (!content || (node.content === content && node.line === card.line)) return;
    const isNew = node.content !== content;
    Object.assign(node, { content, line: card.line });
    const label = LABELS[content.status] ?? "Waiting";
    const said = [...(content.message ? [[label, content.message]] : []), ...(content.warnings ?? []).map((text) => ["Warning", text])];
    notes.replaceChildren(...said.map(([kind, text]) => this.note(card.line, kind, text)));
    if (!isNew) return;
    if (content.html || !["invalid", "waiting"].includes(content.status)) this.typeset(card, body, content.html ?? "");
    else if (body.firstChild?.tagName === "PRE") body.replaceChildren();
    const hasPage = content.html && ["result", "claim"].includes(card.kind);
    if (!hasPage) return tools.replaceChildren();
    if (!tools.firstChild) tools.append(element("button", "detail"), element("button", "copy", "Copy LaTeX"));
    const isOpen = card.key.endsWith("+");
    Object.assign(tools.firstChild, { textContent: isOpen ? "Less detail" : "More detail", ariaExpanded: String(isOpen) });
    tools.firstChild.hidden = card.kind === "claim" || !body.querySelector(".chain");
  },

  // The steps that opening a derivation adds are marked.
  typeset(card, body, html) {
    const before = new Set([...body.querySelectorAll(".step")].map((step) => step.textContent));
    body.innerHTML = html;
    if (!card.key.endsWith("+")) return;
    const added = [...body.querySelectorAll(".step")].filter((step) => !before.has(step.textContent));
    for (const step of added) step.classList.add("added");
    if (!added.length) body.append(element("p", "comment", "This derivation has no further steps."));
  },

  note(line, label, text) {
    const [first, ...excerpt] = text.split("\n");
    const link = element("button", "line", `line ${line}`);
    const note = element("div", label === "Warning" ? "note warned" : "note", element("b", "", label), link, sentence(first));
    if (excerpt.length) note.append(element("pre", "", excerpt.join("\n")));
    return note;
  },

  get current() {
    const line = editor.line;
    return this.outline.findLast((card) => card.line <= line);
  },

  follow(isToScroll) {
    const current = this.current;
    for (const card of this.outline) card.node.classList.toggle("current", card === current);
    if (isToScroll) current?.node.scrollIntoView({ block: "nearest" });
  },

  press(target) {
    const card = this.outline.find(({ node }) => node.contains(target));
    if (!card) return;
    if (target.matches(".line")) editor.goTo(card.line);
    else if (target.matches(".copy")) this.copy(card, target).catch(report);
    else if (target.matches(".detail") || (card.kind === "result" && target.closest(".step") && getSelection().isCollapsed)) {
      if (!this.opened.delete(card.key.replace("+", ""))) this.opened.add(card.key);
      this.refresh();
    }
  },

  async copy(card, button) {
    const latex = reply("latex", { text: this.text, key: card.key }).then((found) => found.text);
    // Safari lets only the click itself write, so the clipboard gets a promise.
    const blob = latex.then((text) => new Blob([text], { type: "text/plain" }));
    await Promise.all([latex, navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })])]);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy LaTeX"), 1500);
  },
};

editor.area.addEventListener("input", () => ((cards.isEdited = true), cards.schedule()));
editor.onMove((event) => cards.follow(event.type === "click" || /^(Arrow|Page|Home|End)/.test(event.key)));
$("cards").onclick = (event) => cards.press(event.target);
