"""What a real browser makes of a page: markup that shows, and content that does not fit."""

import html
import json
import re
import shutil
import subprocess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NO_BROWSER = "chromium is not installed, so HTML output is not looked at"
DESKTOP, PHONE = 1000, 380
# Its sandbox refuses to run as root, as which CI runs. No name resolves, so it has no network.
FLAGS = ["--no-sandbox", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
FLAGS += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]

# A page forbids scripts, so this one looks at it from outside its frame.
_INSPECTION = r"""<script>
const LEAK = /\\[a-zA-Z{}_,|]|[_^]\{|&#?\w+;|[\u{F0000}-\u{FFFFF}]/u;
onload = () => {
  const faults = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument;
    const note = (fault, node) => faults.push(`${frame.name}: ${fault}: ${node.textContent.trim().slice(0, 120)}`);
    const texts = page.createTreeWalker(page.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const text = texts.currentNode;
      if (LEAK.test(text.data) && !text.parentElement.closest("pre, code")) note("markup shows", text);
    }
    if (!page.querySelector("math")) note("no mathematics", page.body);
    const parts = {mfrac: 2, msub: 2, msup: 2, mover: 2, munder: 2, mroot: 2, msubsup: 3, munderover: 3, merror: -1};
    for (const [tag, count] of Object.entries(parts))
      for (const node of page.querySelectorAll(tag)) if (node.children.length != count) note(`a broken ${tag}`, node);
    for (const image of page.images) if (!image.naturalWidth) note("a broken image", image);
    for (const width of [DESKTOP, PHONE]) {
      frame.style.width = `${width}px`;
      const edge = page.documentElement.clientWidth;
      for (const block of page.body.children)
        if (getComputedStyle(block).overflowX == "visible" && block.offsetLeft + block.scrollWidth > edge + 1)
          note(`wider than a window of ${width}`, block);
      // On a phone a formula or a table may scroll sideways by itself.
      for (const box of page.querySelectorAll("p, .chain, .wide")) {
        if (width == DESKTOP && box.scrollWidth > box.clientWidth + 1) note("wider than the text", box);
        if (box.scrollHeight > box.clientHeight + 1) note("cut off below", box);
      }
    }
  }
  document.body.textContent = JSON.stringify(faults);
};
</script>""".replace("DESKTOP", str(DESKTOP)).replace("PHONE", str(PHONE))


def faults_in(pages, folder):
    """The faults of whole HTML documents, which are given by name. The browser starts once, and has no network."""
    frames = "".join(f'<iframe name="{name}" srcdoc="{html.escape(text)}"></iframe>' for name, text in pages.items())
    (path := folder / "frames.html").write_text(f'<meta charset="utf-8">{_INSPECTION}{frames}', encoding="utf-8")
    options = ["--headless", "--hide-scrollbars", f"--user-data-dir={folder / 'user'}"]
    command = [CHROMIUM, *FLAGS, *options, "--dump-dom", path.as_uri()]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    found = re.search(r"<body>(\[.*\])</body>", result.stdout, re.DOTALL)
    assert found, result.stderr[-2000:]
    return list(dict.fromkeys(json.loads(html.unescape(found[1]))))
