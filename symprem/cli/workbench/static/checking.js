// The two tabs, and the marking of a pasted solution.
"use strict";

const checking = {
  running: new AbortController(),
  problems: [],

  list(chosen = this.problems[$("problem").selectedIndex]) {
    const before = this.problems[$("problem").selectedIndex];
    this.problems = cards.outline.filter((card) => ["result", "claim"].includes(card.kind) || this.isNamedQuantity(card));
    $("problem").replaceChildren(...this.problems.map((card) => element("option", "", `${card.line}: ${card.source}`)));
    const same = this.problems.findIndex((card) => card.key === chosen?.key);
    const near = this.problems.findLastIndex((card) => card.line <= chosen?.line);
    $("problem").selectedIndex = same >= 0 ? same : Math.max(near, 0);
    if (before?.key !== this.problems[$("problem").selectedIndex]?.key) this.clear();
  },

  isNamedQuantity: (card) => card.kind === "definition" && /^(q|question)_?\d\w* ?=/i.test(card.source),

  // Marks of another text or another problem would mislead.
  clear() {
    this.running.abort();
    $("marks").replaceChildren();
    this.say("");
  },

  say(text, kind = "") {
    Object.assign($("verdict"), { textContent: text, className: kind });
  },

  async check() {
    this.clear();
    const problem = this.problems[$("problem").selectedIndex];
    if (!problem) return this.say("The worksheet asks for nothing yet. Add a line such as E(X).");
    const { signal } = (this.running = new AbortController());
    this.say("Checking…");
    try {
      const found = await reply("check", { text: cards.text, key: problem.key, solution: $("solution").value }, signal);
      $("marks").innerHTML = found.html;
      this.say(found.verdict, `is-${found.verdict}`);
    } catch (error) {
      if (!signal.aborted) this.say(error instanceof TypeError ? STOPPED : error.message);
    }
  },
};

const tabs = [...document.querySelectorAll("[role=tab]")];
tabs.forEach((tab, j) => {
  tab.onclick = () => {
    for (const other of tabs) {
      other.ariaSelected = String(other === tab);
      $(other.getAttribute("aria-controls")).hidden = other !== tab;
    }
    if (!$("solution").value) checking.list(cards.current);
  };
  tab.onkeydown = (event) => /^Arrow(Left|Right)/.test(event.key) && (tabs[1 - j].focus(), tabs[1 - j].click());
});

cards.listeners.push(() => checking.list());
$("check").onclick = () => checking.check();
$("problem").onchange = () => checking.clear();
$("solution").addEventListener("input", () => checking.clear());
$("solution").onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && checking.check();
