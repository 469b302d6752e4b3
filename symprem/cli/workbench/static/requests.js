// Requests to the server, and the messages and questions that every part of the page uses.
"use strict";

const $ = (id) => document.getElementById(id);
const TOKEN = new URLSearchParams(location.search).get("token");
const STOPPED = "The server has stopped. Your draft is kept in this browser: run symprem serve again, and open its address.";

// Text only ever enters the page through this, or as HTML that the server has escaped.
function element(tag, className = "", ...children) {
  const node = Object.assign(document.createElement(tag), className && { className });
  node.append(...children);
  return node;
}

async function request(path, fields, signal) {
  const options = fields && { method: "POST", body: JSON.stringify(fields), signal };
  const response = await fetch(`api/${path}?token=${TOKEN}`, options);
  if (response.ok) return response;
  const message = response.status === 403 ? STOPPED : sentence(await response.text());
  throw Object.assign(new Error(message), { status: response.status });
}

async function* replies(kind, fields, signal) {
  const reader = (await request(kind, fields, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

async function reply(kind, fields, signal) {
  for await (const found of replies(kind, fields, signal)) {
    if (found.status === "ok") return found;
    throw new Error(sentence(found.message));
  }
  throw new Error(STOPPED);
}

function sentence(text) {
  return text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());
}

function report(error) {
  if (error.name !== "AbortError") notify(error instanceof TypeError ? STOPPED : error.message);
}

function notify(text, label = "", action = null) {
  $("notice").firstChild.textContent = text;
  $("notice").hidden = !text;
  Object.assign($("notice-action"), { textContent: label, hidden: !label, onclick: action });
}

function ask(text, yes) {
  const dialog = $("question");
  const [cancel, agree] = dialog.querySelectorAll("button");
  dialog.firstChild.textContent = text;
  agree.textContent = yes;
  cancel.onclick = () => dialog.close();
  agree.onclick = () => dialog.close("yes");
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

$("notice-close").onclick = () => notify("");
