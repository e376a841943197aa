// Sends what the user does to the server, and shows what comes back. No figure is worked out here.

const POLL_MILLISECONDS = 100;
const MOST_MATCHES = 8;
const TOOL_HINTS = {
  toggle: "Click a candidate to open it, or an open site to close it.",
  select: "Click a site to see what it is worth. Nothing changes.",
  require: "Click a site that the search must keep open. Click it again to free it.",
  ban: "Click a site that the search must leave out. Click it again to free it.",
  add_site: "Click where a new site of ours would stand.",
  add_rival: "Click where a rival would open.",
  move: "Click its new place.",
};

const fixed = JSON.parse(element("fixed").textContent);
const shownParts = {};
let state = null, map = null, tool = "toggle", moved = null, polling = false;
// Requests go one after another, so that their answers are shown in order.
let queue = Promise.resolve(), waiting = 0;

function say(text, isError = false) {
  element("message").textContent = element("message").title = text;
  element("bar").classList.toggle("error", isError);
}

async function ask(path, request) {
  const options = request && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. If footfall explore has ended, start it again.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Resolves to whether the server took the request. A function makes it once its turn has come. */
function send(request) {
  document.body.ariaBusy = ++waiting > 0;
  return queue = queue
    .then(() => typeof request === "function" ? request() : request)
    .then(async (made) => show(await (await ask(made ? "do" : "state", made)).json(), Boolean(made)))
    .then(() => true, (error) => { say(error.message, true); return false; })
    .finally(() => { document.body.ariaBusy = --waiting > 0; });
}

async function show(next, wasAsked) {
  if (next.map && !map) map = await LiveMap.of(fixed.ground, next, actOnMap);
  else if (next.map && !(next.isPartial && map.scene.showsGains)) await map.follow(next);
  if (wasAsked || next.message !== state?.message) say(next.message);
  if (next.maxSites !== state?.maxSites) element("max-sites").value = next.maxSites ?? "";
  state = next;
  for (const [id, markup] of Object.entries(state.parts)) replacePart(id, markup);
  element("undo").ariaDisabled = !state.canUndo;
  element("redo").ariaDisabled = !state.canRedo;
  showSearch(state.search);
  if (state.search.running) poll();
  // In a large market the white space follows, once the answer is drawn.
  document.body.toggleAttribute("data-partial", state.isPartial);
  if (state.isPartial) requestAnimationFrame(() => setTimeout(() => waiting || send()));
}

/** Keeps the focus, the scrolling and any unfolded rows where they were. */
function replacePart(id, markup) {
  if (shownParts[id] === markup) return;
  const part = element(id), controls = () => [...part.querySelectorAll("button, input, select, summary, [tabindex]")];
  const focus = controls().indexOf(document.activeElement), request = document.activeElement?.dataset.request;
  // Asking for the scrolling lays out the whole page, and only the comparison can scroll.
  const unfolded = part.querySelector("details[open]"), scrolled = id === "comparison" && part.querySelector(".scroll")?.scrollLeft;
  // The server has escaped all text in it.
  part.innerHTML = shownParts[id] = markup;
  if (unfolded) part.querySelector("details")?.toggleAttribute("open", true);
  if (scrolled) part.querySelector(".scroll")?.scrollTo(scrolled, 0);
  if (focus < 0) return;
  const same = request && controls().find((control) => control.dataset.request === request);
  (same || controls()[focus] || controls().at(-1) || element("finder")).focus({ preventScroll: true });
}

function showSearch({ running, text }) {
  element("find").textContent = running ? "Stop" : "Find the best";
  element("progress").hidden = !running;
  element("progress").textContent = text;
}

async function poll() {
  if (polling) return;
  polling = true;
  try {
    while (state.search.running) {
      await new Promise((wake) => setTimeout(wake, POLL_MILLISECONDS));
      const now = await (await ask("progress")).json();
      if (now.running && now.revision === state.search.revision) showSearch(now);
      else if (!await send()) break;
    }
  } catch (error) {
    say(error.message, true);
  } finally {
    polling = false;
  }
}

function useTool(name) {
  tool = name;
  for (const button of document.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === name;
  element("tool-hint").textContent = TOOL_HINTS[name];
  element("map").classList.toggle("placing", ["add_site", "add_rival", "move"].includes(name));
}

function actOnMap(site, point) {
  if (tool === "add_site" || tool === "add_rival") return send({ action: tool, point });
  if (tool === "move") return send({ action: "change_place", place: moved, point, values: {} }).then((done) => done && useTool("select"));
  const used = tool;
  return send(() => {
    if (site === null || used === "select" || state.rivals.includes(site)) return { action: "select", site };
    if (used === "toggle") return { action: Object.hasOwn(state.captured, site) ? "close" : "open", site };
    return { action: state[used === "ban" ? "banned" : "required"].includes(site) ? "free" : used, site };
  });
}

async function select(site) {
  if (!await send({ action: "select", site }) || site === null) return;
  map?.reveal(site);
  element("card").querySelector("h2").focus({ preventScroll: true });
  element("card").scrollIntoView({ block: "nearest" });
}

async function download({ dataset, ariaLabel }) {
  await queue;
  say(`Preparing the ${ariaLabel[0].toLowerCase()}${ariaLabel.slice(1)}…`);
  try {
    const response = await ask(`export/${dataset.export}`), link = document.createElement("a");
    link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    link.href = URL.createObjectURL(await response.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    say(`Exported ${link.download}.`);
  } catch (error) {
    say(error.message, true);
  }
}

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function showMatches() {
  const typed = plain(element("finder").value.trim()), words = typed.split(/\s+/);
  const sites = [...fixed.sites, ...[...state.added, ...state.rivals].map((id) => [id, id])];
  const found = typed ? sites.filter(([, name]) => words.every((word) => plain(name).includes(word))) : [];
  found.sort(([a], [b]) => (plain(b) === typed) - (plain(a) === typed));
  const buttons = found.slice(0, MOST_MATCHES).map(([site, name]) => {
    const button = Object.assign(document.createElement("button"), { textContent: name, className: "link" });
    button.dataset.request = JSON.stringify({ action: "select", site });
    return button;
  });
  const more = found.length - buttons.length;
  element("matches").replaceChildren(...buttons, more ? `and ${more.toLocaleString("en")} more` : typed && !found.length ? "No site has that name." : "");
}

function sendLimit() {
  const input = element("max-sites");
  if (input.reportValidity()) send({ action: "limit", max_sites: input.value === "" ? null : input.valueAsNumber });
}

const FORMS = {
  find: () => send(state.search.running ? { action: "stop" } : { action: "find", keep_open: element("keep-open").checked }),
  keep: async (form) => {
    if (!await send({ action: "keep", name: form.elements.name.value })) return;
    form.reset();
    element("plans").scrollIntoView({ block: "nearest" });
  },
  swap: (form) => send({ action: "swap", site: form.dataset.id, instead_of: form.elements.instead_of.value }),
  change_place: (form) => {
    const valueOf = (input) => input.type === "number" ? input.valueAsNumber : input.value;
    const values = [...form.querySelectorAll("[data-column]")].map((input) => [input.dataset.column, valueOf(input)]);
    const point = [...form.querySelectorAll("[data-axis]")].map(valueOf);
    send({ action: "change_place", place: form.dataset.id, point, values: Object.fromEntries(values) });
  },
};

document.addEventListener("submit", (event) => {
  event.preventDefault();
  FORMS[event.target.dataset.action](event.target);
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button || button.ariaDisabled === "true") return;
  const { dataset } = button, request = dataset.request && JSON.parse(dataset.request);
  if (button.closest("#matches")) {
    element("finder").value = "";
    showMatches();
  }
  if (request?.action === "select") select(request.site);
  else if (request) send(request).then((done) => done && request.action === "load" && element("left").scrollIntoView({ block: "nearest" }));
  if (dataset.export) download(button);
  if (dataset.tool) useTool(dataset.tool);
  if (dataset.move) {
    moved = dataset.move;
    useTool("move");
    element("map").focus();
  }
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event, isTyping = target.matches("input:not([type=checkbox])");
  if (key === "Escape" && map && !isTyping) useTool("toggle");
  if (key === "Enter" && target === element("finder")) {
    event.preventDefault();
    element("matches").querySelector("button")?.click();
  }
  if (isTyping || event.altKey || !(event.ctrlKey || event.metaKey) || !/^[zy]$/i.test(key)) return;
  event.preventDefault();
  element(event.shiftKey || key === "y" ? "redo" : "undo").click();
});

element("finder").addEventListener("input", showMatches);
element("max-sites").addEventListener("change", sendLimit);
// Another tab may have changed the plan.
document.addEventListener("visibilitychange", () => document.hidden || send());

// The plans are on the server. How this tab shows them is kept here.
window.addEventListener("pagehide", () => {
  const view = map && [map.view.x, map.view.y, map.view.zoom];
  const kept = { view, theme: map?.shown.theme, tool: tool === "move" ? "select" : tool, keepOpen: element("keep-open").checked };
  sessionStorage.setItem(location.pathname, JSON.stringify(kept));
});

await send();
const earlier = JSON.parse(sessionStorage.getItem(location.pathname)) ?? {};
element("keep-open").checked = earlier.keepOpen;
if (map) {
  useTool(earlier.tool ?? tool);
  if (earlier.view) map.view.show(...earlier.view);
  if (earlier.theme) map.update({ theme: earlier.theme });
}
