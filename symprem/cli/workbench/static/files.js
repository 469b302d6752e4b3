// The file, its draft in the browser's storage, the samples and the downloads. This starts the page.
"use strict";

const files = {
  file: null,
  // The text that needs no saving, and the version of the file that the editor's text is based on.
  clean: "",
  version: "",

  get key() {
    return `symprem draft ${this.file?.id ?? ""}`;
  },

  get stem() {
    return this.file?.name.replace(/\.\w+$/, "") ?? "worksheet";
  },

  async start() {
    const { file, samples } = await (await request("start")).json();
    Object.assign(this, { file, samples, clean: file?.text ?? samples[0].text, version: file?.version ?? "" });
    $("samples").append(...samples.map(({ title }, j) => Object.assign(element("button", "", title), { value: j })));
    const draft = this.draft();
    editor.area.value = draft?.text ?? this.clean;
    $("solution").value = draft?.solution ?? "";
    notify(sentence(file?.warnings.join(" ") ?? ""));
    if (editor.text !== this.clean) {
      const hasChanged = draft.version !== this.version;
      this.version = draft.version;
      const text = `This is your unsaved draft.${hasChanged ? ` Since then, ${file.name} has changed on disk.` : ""}`;
      notify(text, "Discard the draft", () => this.discard());
    }
    editor.area.readOnly = false;
    editor.area.setSelectionRange(0, 0);
    editor.area.focus();
    editor.paint();
    this.label();
    cards.refresh();
  },

  draft() {
    try {
      return JSON.parse(localStorage.getItem(this.key));
    } catch {
      return null;
    }
  },

  remember() {
    const text = editor.text === this.clean ? undefined : editor.text;
    this.label();
    try {
      localStorage.setItem(this.key, JSON.stringify({ text, version: this.version, solution: $("solution").value }));
    } catch {
      notify("This browser keeps no draft, so save your work before you leave.");
    }
  },

  label() {
    const isSaved = editor.text === this.clean && (!this.file || this.version);
    $("file-name").textContent = (this.file?.name ?? "") + (isSaved ? "" : `${this.file ? " · " : ""}unsaved`);
    document.title = `${isSaved ? "" : "• "}${this.file ? `${this.file.name} – ` : ""}symprem`;
  },

  discard() {
    this.version = this.file?.version ?? "";
    this.load(this.clean);
  },

  load(text) {
    notify("");
    editor.replace(0, editor.text.length, text);
    editor.area.setSelectionRange(0, 0);
    $("scroller").scrollTop = $("cards").scrollTop = 0;
  },

  async open(sample) {
    const isOwn = editor.text.trim() && !this.samples.some(({ text }) => text === editor.text);
    const isSaved = this.file && editor.text === this.clean;
    const question = isSaved ? `The sample takes the place of ${this.file.name} here, and in the file if you save.` : "The sample replaces your unsaved work.";
    if (!isOwn || (await ask(question, "Open the sample"))) this.load(sample.text);
  },

  async save(force = false) {
    if (!this.file) return this.download("prem");
    const text = editor.text;
    try {
      const { version } = await (await request("save", { text, version: this.version, force })).json();
      Object.assign(this, { clean: text, version });
      this.file.version = version;
      this.remember();
      notify("");
    } catch (error) {
      if (error.status !== 409) throw error;
      if (await ask(`${error.message} since it was opened here. Write this worksheet in its place?`, "Overwrite")) await this.save(true);
    }
  },

  async download(form) {
    let content = editor.text;
    if (form !== "prem") {
      notify("Preparing the download…");
      const found = await reply("download", { text: editor.text, form });
      content = Uint8Array.from(atob(found.file), (byte) => byte.charCodeAt(0));
      notify(found.warnings.map(sentence).join("\n"));
    }
    const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
    Object.assign(element("a"), { href, download: `${this.stem}.${form === "latex" ? "tex" : form}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
};

const menus = [...document.querySelectorAll(".menu")];
document.addEventListener("click", ({ target }) => {
  for (const menu of menus) menu.open &&= menu.firstChild.contains(target);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") for (const menu of menus.filter(({ open }) => open)) (menu.open = false), menu.firstChild.focus();
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  files.save().catch(report);
});
$("save").onclick = () => files.save().catch(report);
$("samples").onclick = ({ target }) => target.value && files.open(files.samples[target.value]);
$("downloads").onclick = ({ target }) => target.value && files.download(target.value).catch(report);
for (const area of [editor.area, $("solution")]) area.addEventListener("input", () => files.remember());
files.start().catch(report);
